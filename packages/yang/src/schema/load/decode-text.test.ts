import { describe, expect, it } from 'vitest';
import { decodeText } from './decode-text.js';

const text = 'a {\n\tcafé\n}\n';
const utf16 = (content: string) => Buffer.from(content, 'utf16le');

describe('decodeText', () => {
  it.each([
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(text)],
    ['UTF-16BE', utf16(text).swap16()],
    ['UTF-16LE with a BOM', utf16(`\uFEFF${text}`)],
    ['UTF-16BE with a BOM', utf16(`\uFEFF${text}`).swap16()],
    ['Latin-1', Buffer.from(text, 'latin1')],
  ])('reads %s', (_form, bytes) => {
    expect(decodeText(bytes, 'f')).toBe(text);
  });

  it('keeps the UTF-8 lines of a file that also has a Latin-1 line', () => {
    expect(decodeText(Buffer.concat([Buffer.from('\uFEFFé\n'), Buffer.from('é', 'latin1')]), 'f')).toBe(
      'é\né',
    );
  });

  it('names the line that is not UTF-8 when Latin-1 is off', () => {
    expect(() => decodeText(Buffer.from(text, 'latin1'), 'f', { latin1: false })).toThrow(
      'f:2: the text is not valid UTF-8',
    );
  });

  it('refuses cut UTF-16, and UTF-32', () => {
    expect(() => decodeText(utf16('a\nb').subarray(0, 5), 'f')).toThrow('f:2: the text is not valid UTF-16');
    expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0), 'f')).toThrow('UTF-32');
  });
});
