import { isUtf8 } from 'node:buffer';

const NEWLINE = 0x0a;

/** A line, or why it cannot be read. */
type Line = string | { readonly flaw: 'too-long' | 'not-utf8' };

/** The lines of a stream, a chunk's worth at a time. A line that is too long is skipped, and never held. */
export async function* readLines(input: AsyncIterable<Buffer>, mostBytes: number): AsyncGenerator<Line[]> {
  let parts: Buffer[] = [];
  let length = 0;
  const hold = (part: Buffer): void => {
    length += part.length;
    if (length > mostBytes) parts = [];
    else parts.push(part);
  };
  const take = (): Line => {
    const line = length > mostBytes ? ({ flaw: 'too-long' } as const) : decode(Buffer.concat(parts));
    [parts, length] = [[], 0];
    return line;
  };
  for await (const chunk of input) {
    const [first, last] = [chunk.indexOf(NEWLINE), chunk.lastIndexOf(NEWLINE)];
    hold(first < 0 ? chunk : chunk.subarray(0, first));
    if (first < 0) continue;
    const head = take();
    hold(chunk.subarray(last + 1));
    yield first === last ? [head] : [head].concat(split(chunk.subarray(first + 1, last)));
  }
  if (length > 0) yield [take()];
}

function split(bytes: Buffer): Line[] {
  if (isUtf8(bytes)) return bytes.toString().split('\n');
  return bytes
    .toString('latin1')
    .split('\n')
    .map((line) => decode(Buffer.from(line, 'latin1')));
}

/** Windows programs start their output with a byte order mark. */
export function decode(bytes: Buffer): Line {
  return isUtf8(bytes) ? bytes.toString().replace(/^\uFEFF/, '') : { flaw: 'not-utf8' };
}
