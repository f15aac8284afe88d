import { SchemaError } from '../../errors.js';
import type { Module } from '../model.js';
import { didYouMean } from '../suggest.js';
import { splitName } from '../syntax/substatements.js';
import { type Linked, moduleOfPrefix } from './link.js';

/** A node of the schema tree while refines, augments and deviations still change it. Choices and cases too. */
export interface Draft {
  readonly keyword: string;
  readonly name: string;
  /** The module whose namespace the node is in. */
  readonly module: Module;
  readonly statement: Linked;
  readonly parent: Draft | undefined;
  readonly depth: number;
  readonly children: Draft[];
  /** The substatements in force. The array may be shared: replace it, do not change it. */
  properties: readonly Linked[];
  /** False if a feature or a deviation removes the node. It stays in the tree, since paths may name it. */
  enabled: boolean;
}

export function property(draft: Draft, keyword: string): Linked | undefined {
  for (const statement of draft.properties) if (statement.keyword === keyword) return statement;
  return undefined;
}

export function properties(draft: Draft, keyword: string): Linked[] {
  return draft.properties.filter((statement) => statement.keyword === keyword);
}

export function isChoiceOrCase({ keyword }: Draft): boolean {
  return keyword === 'choice' || keyword === 'case';
}

/** The steps of a schema node identifier (RFC 7950 §6.5), each as prefix and name. */
export function stepsOf(path: string): [prefix: string, name: string][] {
  return path
    .split('/')
    .map((step) => step.trim())
    .filter((step) => step !== '')
    .map(splitName);
}

/**
 * Follows the path of an augment, deviation or refine from the nodes `start`. Gives the node, or the error to
 * throw if it does not turn up later.
 */
export function findTarget(start: readonly Draft[], statement: Linked): Draft | (() => SchemaError) {
  // Within a `uses`, all nodes are in the namespace of the user, whatever the prefix says.
  const anyModule = statement.parent?.keyword === 'uses';
  let target: Draft | undefined;
  for (const [prefix, name] of stepsOf(statement.argument)) {
    const moduleName = moduleOfPrefix(statement, prefix).module.name;
    const candidates = target?.children ?? start;
    target = candidates.find(
      (draft) => draft.name === name && (anyModule || draft.module.name === moduleName),
    );
    if (!target) return () => missingTarget(statement, explainMissing(name, candidates));
  }
  return target ?? (() => missingTarget(statement, 'the path is empty'));
}

export function requireTarget(start: readonly Draft[], statement: Linked): Draft {
  const target = findTarget(start, statement);
  if (typeof target === 'function') throw target();
  return target;
}

export function explainMissing(name: string, candidates: readonly Draft[]): string {
  const namesake = candidates.find((draft) => draft.name === name);
  if (namesake) return `"${name}" is in module "${namesake.module.name}"`;
  const names = candidates.map((draft) => draft.name);
  return `there is no "${name}"${didYouMean(name, names)}`;
}

function missingTarget(statement: Linked, cause: string): SchemaError {
  const path = statement.argument.replace(/\s+/g, '');
  return new SchemaError(`${statement.keyword} target "${path}" was not found: ${cause}`, statement);
}
