import { describe, expect, it } from 'vitest';
import { compilePattern } from './compile-pattern.js';

describe('an XSD pattern', () => {
  it.each([
    ['a|bc', ['a', 'bc'], ['ab', 'abc', '']],
    ['^a$', ['^a$'], ['a']],
    ['$0$.*', ['$0$x'], ['0']],
    ['.', ['😀', '\u2028'], ['\n', '\r', 'ab']],
    ['[a-z-[aeiou-[e]]]+', ['bez'], ['a']],
    ['[^a-c-[x]]', ['d'], ['a', 'x']],
    ['[+--[+]]', ['-'], ['+', ',']],
    [String.raw`[\w-.]+`, ['a-b.c_d'], ['a b']],
    [String.raw`\p{IsBasicLatin}\P{IsGreek}\p{Lu}`, ['aéÉ'], ['éaA', 'aαA', 'aaa']],
    [String.raw`\i\c*`, ['_a-1.b', 'é:'], ['1a', '-']],
    [String.raw`\d\s\S`, ['٣\tx'], ['1\u00a0x']],
    ['(ab){2,}c{0}', ['abab', 'ababab'], ['ab', 'ababc']],
    ['.{1,4096}', ['x'.repeat(4096)], ['', 'x'.repeat(4097)]],
    [String.raw`(?:a+?)\/\x41{b}`, ['aa/A{b}'], ['/A{b}']],
  ])('%s matches whole texts', (source, good, bad) => {
    const pattern = compilePattern(source);
    expect([...good, ...bad].filter((text) => pattern.accepts(text))).toEqual(good);
  });

  it('drops POSIX anchors on request, but not escaped ones', () => {
    const pattern = compilePattern(String.raw`^a$|(^[^b]\$$)`, { anchors: true });
    expect(['a', 'c$', '^a$', 'c'].filter((text) => pattern.accepts(text))).toEqual(['a', 'c$']);
  });

  it('decides a text on which backtracking would never end', () => {
    expect(compilePattern('(a*)*(a|aa)+b').accepts('a'.repeat(100_000))).toBe(false);
  });

  it('refuses a text that takes too many steps, and still works afterwards', () => {
    const pattern = compilePattern('(.*a){2000}');
    expect(() => pattern.accepts('a'.repeat(2000))).toThrow('more than the limit of 2000000 steps');
    expect(pattern.accepts('aaa')).toBe(false);
  });

  it.each([
    ['(a', 'a "(" is never closed'],
    ['a)', 'a ")" has no "("'],
    ['[a', 'a "[" is never closed'],
    ['[z-a]', 'the range "z-a" runs backwards'],
    ['a{3,2}', 'the count {3,2} runs backwards'],
    ['*a', 'nothing to repeat'],
    ['(?=a)', 'XSD has no "(?" groups'],
    ['[[:alpha:]]', 'XSD has no POSIX classes'],
    [String.raw`(a)\1`, String.raw`XSD has no escape \1`],
    [String.raw`\p{IsKlingon}`, 'unknown category or block'],
    ['(a{1000}){1000}', 'more than the limit of 200000 states'],
    ['('.repeat(101), 'deeper than the limit of 100'],
  ])('is refused with its cause, case %#', (source, cause) => {
    expect(() => compilePattern(source)).toThrow(cause);
  });
});
