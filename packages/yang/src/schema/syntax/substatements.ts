import type { Statement } from '../statement.js';

interface Parent<Child extends Statement> {
  readonly children: readonly Child[];
}

export function first<Child extends Statement>(parent: Parent<Child>, keyword: string): Child | undefined {
  for (const child of parent.children) if (child.keyword === keyword) return child;
  return undefined;
}

export function all<Child extends Statement>(parent: Parent<Child>, keyword: string): Child[] {
  return parent.children.filter((child) => child.keyword === keyword);
}

export function argumentOf(parent: Parent<Statement>, keyword: string): string | undefined {
  return first(parent, keyword)?.argument;
}

export function isExtension(statement: Statement): boolean {
  return statement.keyword.includes(':');
}

/** Splits `prefix:name`. The prefix is '' when there is none. */
export function splitName(reference: string): [prefix: string, name: string] {
  const colon = reference.indexOf(':');
  return [reference.slice(0, Math.max(colon, 0)), reference.slice(colon + 1)];
}

/** The items of an argument that is a list separated by white space. */
export function words(argument: string): string[] {
  return argument.match(/[^ \t\r\n]+/g) ?? [];
}
