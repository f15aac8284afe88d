import type { Statement } from '../statement.js';

/** Writes a statement as YANG text that parses back to the same statement. */
export function printYang(statement: Statement): string {
  return print(statement, '');
}

function print({ keyword, argument, children }: Statement, indent: string): string {
  const head = indent + (argument === undefined ? keyword : `${keyword} ${quote(argument)}`);
  if (children.length === 0) return `${head};\n`;
  return `${head} {\n${children.map((child) => print(child, `${indent}  `)).join('')}${indent}}\n`;
}

function quote(argument: string): string {
  if (/^[\w.:-]+$/.test(argument)) return argument;
  if (/["\\]/.test(argument) && !/['\n]/.test(argument)) return `'${argument}'`;
  return `"${argument.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\t', '\\t')}"`;
}
