import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '@yangcast/yang';
import { ScenarioError, systemCause } from '../errors.js';

/** Half of V8's longest string. */
export const MAX_FILE_BYTES = 256 << 20;

const DECLARED_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)["']/;

/** UTF-8 or UTF-16, or what an XML declaration names. A code page that the file does not name is not guessed. */
export function readText(file: string): string {
  const bytes = readBytes(file);
  const declared = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared === undefined || /^(utf|us-ascii)/i.test(declared)) {
    return decodeText(bytes, file, { latin1: false });
  }
  try {
    // Streaming keeps Node from a shortcut that reads windows-1252 as Latin-1.
    const decoder = new TextDecoder(declared, { fatal: true });
    return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r\n?/g, '\n');
  } catch {
    throw new ScenarioError(`${file}:1: the text cannot be read as ${declared}; save the file as UTF-8`);
  }
}

function readBytes(file: string): Buffer {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
    return readFileSync(file);
  } catch (error) {
    throw new ScenarioError(`cannot read ${file}: ${systemCause(error)}`);
  }
}
