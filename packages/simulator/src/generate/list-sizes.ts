import { hasEntries, isInnerNode, keysAbove, type Schema, type SchemaNode } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { schemaNodeAt } from './schema-path.js';

const DEFAULT_SIZE = 4;
const INNER_SIZE = 2;
/** An inner list whose entry could have more nodes than this gets one entry. */
const SMALL_ENTRY = 150;
/** Bytes of JSON: what one top-level node is to stay under, what all of them share, and the least share. */
const MOST_BYTES = 500_000;
const SHARED_BYTES = 2_000_000;
const LEAST_BYTES = 20_000;
/** A value and its punctuation. */
const VALUE_BYTES = 12;

/** A list's depth is the number of lists above it. */
interface Shape {
  readonly outerSize: number;
  /** Lists that lie deeper get one entry, so that size does not grow exponentially with depth. */
  readonly deepestRepeat: number;
  /** Lists that lie deeper get none. */
  readonly deepest: number;
}

const FULLEST: Shape = { outerSize: DEFAULT_SIZE, deepestRepeat: 2, deepest: Infinity };
const LEANEST: Shape = { outerSize: 1, deepestRepeat: 0, deepest: 1 };
/** Each top-level node takes the first that keeps it within its bytes. */
const SHAPES: readonly Shape[] = [
  FULLEST,
  { ...FULLEST, deepestRepeat: 1 },
  { ...FULLEST, deepestRepeat: 0 },
  ...[2, 1].map((outerSize) => ({ outerSize, deepestRepeat: 0, deepest: Infinity })),
  ...[4, 3, 2].map((deepest) => ({ ...LEANEST, deepest })),
];

/** How many entries each list and leaf-list is to have. */
export class ListSizes {
  readonly given = new Map<SchemaNode, number>();
  /** The nodes at or above those that were asked for, by their size or by their module. */
  private readonly wanted = new Set<SchemaNode>();
  private readonly weights = new Map<SchemaNode, number>();
  private readonly shapes = new Map<SchemaNode | undefined, Shape>();

  constructor(
    schema: Schema,
    tops: readonly SchemaNode[],
    private readonly outerSize: number | undefined,
    byPath: Readonly<Record<string, number>> = {},
  ) {
    checkSize('listSize', outerSize ?? DEFAULT_SIZE);
    const allowed = Math.min(MOST_BYTES, Math.max(LEAST_BYTES, SHARED_BYTES / tops.length));
    for (const top of tops)
      this.shapes.set(top, SHAPES.find((shape) => this.bytes(top, shape, 0) <= allowed) ?? LEANEST);
    for (const [path, size] of Object.entries(byPath)) {
      const list = schemaNodeAt(schema, path, 'listSizes');
      if (!hasEntries(list)) throw new ScenarioError(`listSizes: ${path} is a ${list.kind}, not a list`);
      checkSize(`listSizes: ${path}`, size);
      if (size < list.minElements || size > list.maxElements) {
        const limit =
          size < list.minElements ? `at least ${list.minElements}` : `at most ${list.maxElements}`;
        throw new ScenarioError(`listSizes: ${path} has ${limit} entries in its module, not ${size}`);
      }
      this.given.set(list, size);
      if (size > 0) this.want(list);
    }
  }

  of(list: SchemaNode): number {
    const depth = keysAbove(list);
    const asked = depth === 0 && list.kind === 'list' ? this.outerSize : undefined;
    const usual = asked ?? this.usual(list, this.shapes.get(list.lineage[0]) ?? FULLEST, depth);
    const least = Math.max(list.minElements, Number(this.isWanted(list)));
    return this.given.get(list) ?? Math.min(list.maxElements, Math.max(least, usual));
  }

  want(node: SchemaNode): void {
    for (const each of node.lineage) this.wanted.add(each);
  }

  isWanted(node: SchemaNode): boolean {
    return this.wanted.has(node);
  }

  private usual(list: SchemaNode, { outerSize, deepestRepeat, deepest }: Shape, depth: number): number {
    if (list.kind === 'list' && depth === 0) return outerSize;
    if (list.kind === 'list' && depth > deepest) return 0;
    return depth <= deepestRepeat && this.weight(list) <= SMALL_ENTRY ? INNER_SIZE : 1;
  }

  /** An estimate, in which a node under a `when` or with rivals is there half of the time. */
  private bytes(node: SchemaNode, shape: Shape, depth: number): number {
    const entries = hasEntries(node) ? this.usual(node, shape, depth) : 1;
    const count = node.when.length + node.rivals.length > 0 ? entries / 2 : entries;
    if (count === 0 || !isInnerNode(node)) return count * (node.member.length + VALUE_BYTES);
    const below = depth + Number(node.kind === 'list');
    return (
      count * node.children.reduce((sum, child) => sum + this.bytes(child, shape, below), node.member.length)
    );
  }

  private weight(node: SchemaNode): number {
    if (!isInnerNode(node)) return 1;
    const weight =
      this.weights.get(node) ?? node.children.reduce((sum, child) => sum + this.weight(child), 1);
    this.weights.set(node, weight);
    return weight;
  }
}

function checkSize(name: string, size: number): void {
  if (Number.isInteger(size) && size >= 0) return;
  throw new ScenarioError(`${name} must be a whole number from 0 up, not ${size}`);
}
