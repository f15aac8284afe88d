import type { Statement } from '../statement.js';
import { Scanner } from './scanner.js';

export const MAX_MODULE_SIZE = 64 * 2 ** 20;
const MAX_DEPTH = 256;
const KEYWORD = /^(?:[A-Za-z_][\w.-]*:)?[A-Za-z_][\w.-]*$/;

/** Parses the one top-level statement of a YANG file. This checks the syntax, not what the keywords mean. */
export function parseYang(text: string, file: string): Statement {
  const scanner = new Scanner(text.replace(/\r\n?/g, '\n'), file);
  if (text.length > MAX_MODULE_SIZE) throw scanner.error('the module is larger than the limit of 64 MiB');
  if (scanner.peek() === '') throw scanner.error('the file holds no module');
  if (scanner.peek() === '<') throw scanner.error('this is XML; modules are read as YANG, not as YIN');
  const statement = parseStatement(scanner, file, 1);
  if (scanner.peek() !== '') {
    throw scanner.error(`unexpected text after the end of "${statement.keyword}"; is there a "}" too many?`);
  }
  return statement;
}

function parseStatement(scanner: Scanner, file: string, depth: number): Statement {
  if (depth > MAX_DEPTH) throw scanner.error(`statements nest deeper than the limit of ${MAX_DEPTH}`);
  const { line } = scanner;
  const keyword = scanner.keyword();
  if (!KEYWORD.test(keyword)) {
    throw scanner.error(
      `expected a keyword, found ${JSON.stringify(keyword.slice(0, 40) || scanner.peek())}`,
    );
  }
  const argument = ['', ';', '{', '}'].includes(scanner.peek()) ? undefined : scanner.argument();
  const children: Statement[] = [];
  const argumentEnd = scanner.line;
  if (scanner.take('{')) {
    while (!scanner.take('}')) {
      if (scanner.peek() === '') throw scanner.error(`the "{" of this "${keyword}" is never closed`, line);
      if (!scanner.take(';')) children.push(parseStatement(scanner, file, depth + 1));
    }
  } else if (!scanner.take(';')) {
    throw scanner.error(`expected ";" or "{" to end "${keyword}"`, argumentEnd);
  }
  return { keyword, argument, children, file, line };
}
