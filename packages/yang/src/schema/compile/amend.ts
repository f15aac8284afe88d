import { SchemaError } from '../../errors.js';
import { allowsSubstatement } from '../syntax/grammar.js';
import { isExtension } from '../syntax/substatements.js';
import type { Draft } from './draft.js';
import type { Linked } from './link.js';

const ACCUMULATING = ['must', 'unique', 'if-feature'];

/** RFC 7950 §7.13.2. */
export function refine(target: Draft, statement: Linked): void {
  amend(target, statement, (keyword) => !ACCUMULATING.includes(keyword));
}

/** RFC 7950 §7.20.3.2. Vendors mix up `add` and `replace`, so either sets a property that a node has once. */
export function deviate(target: Draft, statement: Linked): void {
  switch (statement.argument) {
    case 'not-supported':
      target.enabled = false;
      break;
    case 'add':
      amend(
        target,
        statement,
        (keyword) =>
          !ACCUMULATING.includes(keyword) && !(keyword === 'default' && target.keyword === 'leaf-list'),
      );
      break;
    case 'replace':
      amend(target, statement, () => true);
      break;
    default:
      target.properties = target.properties.filter(
        (old) =>
          !statement.children.some((gone) => gone.keyword === old.keyword && gone.argument === old.argument),
      );
  }
}

function amend(target: Draft, { children: changes }: Linked, replaces: (keyword: string) => boolean): void {
  const disallowed = changes.find(
    (change) => !isExtension(change) && !allowsSubstatement(target.keyword, change.keyword),
  );
  if (disallowed)
    throw new SchemaError(
      `"${disallowed.keyword}" does not apply to ${target.keyword} "${target.name}"`,
      disallowed,
    );
  const replaced = changes.map(({ keyword }) => keyword).filter(replaces);
  target.properties = [...target.properties.filter(({ keyword }) => !replaced.includes(keyword)), ...changes];
}
