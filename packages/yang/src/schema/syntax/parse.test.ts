import { describe, expect, it } from 'vitest';
import { parseYang } from './parse.js';

describe('parseYang', () => {
  it.each([
    ['joins quoted strings', `a "x" + 'y'\n/* c */ +"z";`, 'xyz'],
    ['reads escapes in double quotes', String.raw`a "\n\t\"\\";`, '\n\t"\\'],
    ['keeps other backslashes', String.raw`a "\d\\n";`, String.raw`\d\n`],
    ['keeps single-quoted text as it is', "a 'x\\n  \n  y';", 'x\\n  \n  y'],
    ['strips indentation up to the quote, and trailing blanks', 'a "x  \n   y\n     z";', 'x\ny\n  z'],
    ['counts a tab as 8 columns', 'a "x\n\ty";', 'x\n     y'],
    ['keeps comment marks in a string', 'a "//x /*y*/";', '//x /*y*/'],
    ['ends a bare word at a comment', 'a b// c\n;', 'b'],
    ['takes a bare URI', 'a http://example.com/x;', 'http://example.com/x'],
    ['takes a quote right after the keyword', 'a"b";', 'b'],
  ])('%s', (_behaviour, text, argument) => {
    expect(parseYang(text, 'f').argument).toBe(argument);
  });

  it('counts lines through comments, strings and CRLF', () => {
    const { children } = parseYang('a {\r\n/* \r\n */ b "\r\n";\r\n// x\r\n c; }', 'f');
    expect(children.map(({ line }) => line)).toEqual([3, 6]);
  });

  it.each([
    ['', 'f:1: the file holds no module'],
    ['<module/>', 'f:1: this is XML'],
    ['a {\n b "x;\n}', 'f:2: this string is never closed'],
    ['a {\n /* b;\n}', 'f:2: this comment is never closed'],
    ['a {\n b {\n c;', 'f:2: the "{" of this "b" is never closed'],
    ['a {\n b c\n d e;\n}', 'f:2: expected ";" or "{" to end "b"'],
    ['a {\n}\n}', 'f:3: unexpected text after the end'],
    ['a "b" + c;', 'f:1: expected a quoted string after "+"'],
    ['a { "b"; }', 'f:1: expected a keyword'],
    ['a {'.repeat(300), 'f:1: statements nest deeper than the limit of 256'],
  ])('names the line and cause of fault %#', (text, message) => {
    expect(() => parseYang(text, 'f')).toThrow(message);
  });
});
