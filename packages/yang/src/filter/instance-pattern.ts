import { DataError, FilterError } from '../errors.js';
import { isInnerNode, type LeafNode, type Scalar, type SchemaNode } from '../schema/index.js';
import { keyLeaves, matchKeys, type KeyMatch } from './key-match.js';
import type { Names } from './names.js';
import { datastoreView } from './schema-view.js';
import { parseXPath } from './xpath/parser.js';
import type { QualifiedName, Step, Term } from './xpath/syntax.js';

/** Stands for the name of the user (RFC 8341 §3.5.2). */
const USER_VARIABLE = 'USER';

interface KeyPredicate {
  /** Undefined for a leaf-list's own value. */
  readonly key: QualifiedName | undefined;
  /** Undefined for `$USER`. */
  readonly text: string | undefined;
}

interface WrittenStep extends QualifiedName {
  readonly predicates: readonly KeyPredicate[];
  readonly position: number | undefined;
}

/** A node, and which of its instances are meant. */
export interface Instances {
  readonly node: SchemaNode;
  /** For the lists and the leaf-list in the node's lineage that have predicates. */
  readonly keys: ReadonlyMap<SchemaNode, KeyMatch>;
}

/** An instance-identifier (RFC 7950 §9.13) in which keys may be missing or be `$USER`. Errors are FilterErrors. */
export class InstancePattern {
  readonly namesUser: boolean;
  private readonly steps: readonly WrittenStep[];

  constructor(text: string) {
    const term = parseXPath(text);
    if (term.kind !== 'path' || term.start !== 'root')
      throw new FilterError("it must be one path that starts with '/'");
    this.steps = term.steps.map(readStep);
    this.namesUser = this.steps.some(({ predicates }) => predicates.some(({ text }) => text === undefined));
  }

  /** Undefined when the schema has no such node, or a key cannot have the value. */
  resolve(names: Names, user = ''): Instances | undefined {
    let node: SchemaNode = names.schema.root;
    const keys = new Map<SchemaNode, KeyMatch>();
    // Every step is checked, so that whether the path is malformed does not depend on the user.
    let possible = true;
    for (const step of this.steps) {
      const child = childNamed(node, step, names);
      if (!child) return undefined;
      node = child;
      if (step.predicates.length === 0 && step.position === undefined) continue;
      const match =
        step.position === undefined ? matchOf(node, step, names, user) : positionMatch(node, step.position);
      if (match) keys.set(node, match);
      else possible = false;
    }
    return possible ? { node, keys } : undefined;
  }
}

function readStep({ axis, test, predicates }: Step): WrittenStep {
  if (axis !== 'child' || test.kind !== 'name' || test.name === '*') {
    throw new FilterError("each step must name one child; '*', '//' and axes are not allowed");
  }
  const [first, second] = predicates;
  if (first?.kind === 'number' && !second) return { ...test, predicates: [], position: Number(first.text) };
  return { ...test, predicates: predicates.map(readPredicate), position: undefined };
}

function readPredicate(term: Term): KeyPredicate {
  if (
    term.kind === 'comparison' &&
    term.operator === '=' &&
    term.left.kind === 'path' &&
    term.left.start === 'context'
  ) {
    const [step, further] = term.left.steps;
    const { right } = term;
    const text = right.kind === 'literal' || right.kind === 'number' ? right.text : undefined;
    const hasValue = text !== undefined || (right.kind === 'variable' && right.name === USER_VARIABLE);
    if (hasValue && step?.predicates.length === 0 && !further) {
      if (step.axis === 'self' && step.test.kind === 'node') return { key: undefined, text };
      if (step.axis === 'child' && step.test.kind === 'name') return { key: step.test, text };
    }
  }
  throw new FilterError("a predicate must be [key='value'], [key=$USER], [.='value'] or a position");
}

function childNamed(
  parent: SchemaNode,
  { prefix, name }: QualifiedName,
  names: Names,
): SchemaNode | undefined {
  const operations = isInnerNode(parent) ? parent.operations : [];
  const namesakes = [...datastoreView(parent), ...operations].filter((node) => node.name === name);
  if (prefix !== undefined)
    return namesakes.find(({ module }) => module.name === names.findModule(prefix)?.name);
  const inherited = namesakes.find(({ member }) => member === name);
  if (inherited || namesakes.length < 2) return inherited ?? namesakes[0];
  throw new FilterError(`several modules have a node '${name}' there; write its module`);
}

function matchOf(list: SchemaNode, step: WrittenStep, names: Names, user: string): KeyMatch | undefined {
  const values = new Map<LeafNode, Scalar | DataError>();
  for (const { key, text } of step.predicates) {
    const named = key ? childNamed(list, key, names) : list;
    const leaf = keyLeaves(list).find((candidate) => candidate === named);
    if (!leaf) throw new FilterError(`'${key?.name ?? '.'}' is not a key of '${list.name}'`);
    if (values.has(leaf)) throw new FilterError(`the key '${leaf.name}' is given twice`);
    values.set(leaf, names.literalValue(leaf, text ?? user));
  }
  const isPossible = ![...values.values()].some((value) => value instanceof DataError);
  return isPossible ? matchKeys(list, values as Map<LeafNode, Scalar>) : undefined;
}

function positionMatch(list: SchemaNode, position: number): KeyMatch {
  if (list.kind === 'list' && list.keys.length === 0) return [String(position)];
  throw new FilterError(`only a list without keys takes a position, and '${list.name}' is none`);
}
