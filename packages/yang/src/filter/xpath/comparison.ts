import { DataError } from '../../errors.js';
import { scalarText, type LeafNode } from '../../schema/index.js';
import type { Names } from '../names.js';
import { isLeafPlace, type DataNode, type TreeReader } from './data-node.js';
import type { Comparison } from './syntax.js';
import { isNodeSet, parseExactNumber, toBoolean, type NodeSet, type Value } from './values.js';

type Atom = Exclude<Value, NodeSet>;
type Exact = number | bigint;

const MIRRORED = { '=': '=', '!=': '!=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
/** Parsing a value by its type costs about as much as visiting this many nodes. */
const PARSING_STEPS = 50;

/** One comparison of an expression (XPath 1.0 §3.4). A string is first made canonical for the leaf it meets. */
export class Comparer {
  private readonly lastCanonical = new Map<LeafNode, { text: string; canonical: string }>();

  constructor(
    private readonly operator: Comparison,
    private readonly names: Names,
  ) {}

  holds(left: Value, right: Value, reader: TreeReader): boolean {
    const { operator } = this;
    if (!isNodeSet(left)) {
      return isNodeSet(right)
        ? this.holdsForSome(MIRRORED[operator], right, left, reader)
        : compareAtoms(operator, left, right);
    }
    if (!isNodeSet(right)) return this.holdsForSome(operator, left, right, reader);
    const texts = (nodes: NodeSet): string[] => nodes.map((node) => reader.text(node));
    return compareSets(operator, texts(left), texts(right));
  }

  private holdsForSome(operator: Comparison, nodes: NodeSet, atom: Atom, reader: TreeReader): boolean {
    if (typeof atom === 'boolean') return compareAtoms(operator, nodes.length > 0, atom);
    return nodes.some((node) =>
      compareAtoms(
        operator,
        reader.text(node),
        typeof atom === 'string' ? this.canonical(node, atom, reader) : atom,
      ),
    );
  }

  private canonical({ place }: DataNode, text: string, reader: TreeReader): string {
    if (!isLeafPlace(place)) return text;
    if (place.type.base === 'string' && place.type.typedefs.length === 0) return text;
    const last = this.lastCanonical.get(place);
    if (last?.text === text) return last.canonical;
    if (last) reader.budget.spend(PARSING_STEPS);
    const value = this.names.literalValue(place, text);
    const canonical = value instanceof DataError ? text : scalarText(value);
    this.lastCanonical.set(place, { text, canonical });
    return canonical;
  }
}

function compareAtoms(operator: Comparison, left: Atom, right: Atom): boolean {
  switch (operator) {
    case '=':
      return areEqual(left, right);
    case '!=':
      return !areEqual(left, right);
    case '<':
      return toExact(left) < toExact(right);
    case '<=':
      return toExact(left) <= toExact(right);
    case '>':
      return toExact(left) > toExact(right);
    case '>=':
      return toExact(left) >= toExact(right);
  }
}

function areEqual(left: Atom, right: Atom): boolean {
  if (typeof left === 'boolean' || typeof right === 'boolean') return toBoolean(left) === toBoolean(right);
  if (typeof left === 'string' && typeof right === 'string') return left === right;
  // Loose equality compares a number and a bigint by value.
  return toExact(left) == toExact(right);
}

function toExact(atom: Atom): Exact {
  if (typeof atom === 'string') return parseExactNumber(atom);
  return typeof atom === 'boolean' ? Number(atom) : atom;
}

/** Whether some pair compares true, in linear time. */
function compareSets(operator: Comparison, left: readonly string[], right: readonly string[]): boolean {
  if (left.length === 0 || right.length === 0) return false;
  if (operator === '!=') return new Set([...left, ...right]).size > 1;
  if (operator === '=') {
    const texts = new Set(right);
    return left.some((text) => texts.has(text));
  }
  const bound = right
    .map(parseExactNumber)
    .reduce((best, next) => (Number.isNaN(best) || compareAtoms(operator, best, next) ? next : best));
  return left.some((text) => compareAtoms(operator, text, bound));
}
