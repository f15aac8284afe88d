import { isUtf8 } from 'node:buffer';
import { SchemaError } from '../../errors.js';

const LINE_FEED = 0x0a;

/**
 * Decodes a file as people save it: UTF-8 or UTF-16, with or without a BOM, with any line ends.
 * A line that is not UTF-8 is read as Latin-1, or refused if `latin1` is false.
 */
export function decodeText(
  bytes: Uint8Array,
  file: string,
  options: { readonly latin1?: boolean } = {},
): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const encoding = detectEncoding(buffer);
  if (encoding === 'utf-32')
    throw new SchemaError('the file is UTF-32 or no text; save it as UTF-8', { file, line: 1 });
  const text =
    encoding === 'utf-8'
      ? decodeUtf8(buffer, file, options.latin1 ?? true)
      : decodeUtf16(buffer, file, encoding);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** Without a BOM, the zero bytes of the first character tell: all our formats start with ASCII. */
function detectEncoding([a, b, c, d]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  if (a === 0 && b === 0) return 'utf-32';
  if ((a === 0xff && b === 0xfe) || b === 0) return c === 0 && d === 0 ? 'utf-32' : 'utf-16le';
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : 'utf-8';
}

function decodeUtf16(buffer: Buffer, file: string, encoding: 'utf-16le' | 'utf-16be'): string {
  const units = Buffer.from(buffer.subarray(0, buffer.length - (buffer.length % 2)));
  const text = (encoding === 'utf-16be' ? units.swap16() : units).toString('utf16le');
  const fault = units.length < buffer.length ? text.length : text.search(/\p{Surrogate}/u);
  if (fault < 0) return text;
  const line = text.slice(0, fault).split('\n').length;
  throw new SchemaError('the text is not valid UTF-16; save the file as UTF-8', { file, line });
}

function decodeUtf8(buffer: Buffer, file: string, latin1: boolean): string {
  if (isUtf8(buffer)) return buffer.toString('utf8');
  const lines: string[] = [];
  let start = buffer.toString('utf8', 0, 3) === '\uFEFF' ? 3 : 0;
  while (start < buffer.length) {
    const end = buffer.indexOf(LINE_FEED, start) + 1 || buffer.length;
    const line = buffer.subarray(start, end);
    const isValid = isUtf8(line);
    if (!isValid && !latin1) {
      throw new SchemaError('the text is not valid UTF-8; save the file as UTF-8', {
        file,
        line: lines.length + 1,
      });
    }
    lines.push(line.toString(isValid ? 'utf8' : 'latin1'));
    start = end;
  }
  return lines.join('');
}
