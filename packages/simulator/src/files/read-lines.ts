import { createReadStream } from 'node:fs';
import { ScenarioError, systemCause } from '../errors.js';

const MAX_LINE_LENGTH = 256 << 20;

/** The lines of a file of any size, in UTF-8 or UTF-16 and with any line ends. `-` is stdin. */
export async function* readLines(file: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let partial = '';
  let afterReturn = false;
  try {
    for await (const chunk of (file === '-'
      ? process.stdin
      : createReadStream(file)) as AsyncIterable<Buffer>) {
      const text: string = (decoder ??= new TextDecoder(encodingOf(chunk))).decode(chunk, { stream: true });
      const [first = '', ...others] = text
        .slice(afterReturn && text.startsWith('\n') ? 1 : 0)
        .split(/\r\n?|\n/);
      afterReturn = text.endsWith('\r');
      partial += first;
      if (partial.length > MAX_LINE_LENGTH)
        throw new Error(`a line is longer than ${MAX_LINE_LENGTH >> 20} MiB`);
      for (const next of others) {
        yield partial;
        partial = next;
      }
    }
  } catch (error) {
    throw new ScenarioError(`cannot read ${file}: ${systemCause(error)}`);
  }
  if (partial !== '') yield partial;
}

function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}
