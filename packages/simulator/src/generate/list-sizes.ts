import { hasEntries, isInnerNode, type Schema, type SchemaNode } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { schemaNodeAt } from './schema-path.js';

const DEFAULT_SIZE = 4;
const INNER_SIZE = 2;
/** An inner list whose entry could have more nodes than this gets one entry. */
const SMALL_ENTRY = 150;
/** Lists that lie deeper get one entry, so that size does not grow exponentially with depth. */
const DEEPEST_REPEAT = 2;

/** How many entries each list and leaf-list is to have. */
export class ListSizes {
  readonly given = new Map<SchemaNode, number>();
  private readonly weights = new Map<SchemaNode, number>();

  constructor(
    schema: Schema,
    private readonly outerSize = DEFAULT_SIZE,
    byPath: Readonly<Record<string, number>> = {},
  ) {
    checkSize('listSize', outerSize);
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
    }
  }

  of(list: SchemaNode): number {
    return this.given.get(list) ?? Math.min(list.maxElements, Math.max(list.minElements, this.usual(list)));
  }

  /** Whether entries were asked for at or below the node. */
  leadsToGiven(node: SchemaNode): boolean {
    return [...this.given].some(([list, size]) => size > 0 && list.lineage.includes(node));
  }

  private usual(list: SchemaNode): number {
    const depth = list.lineage.filter(hasEntries).length - 1;
    if (depth === 0 && list.kind === 'list') return Math.max(this.outerSize, Number(this.leadsToGiven(list)));
    return depth <= DEEPEST_REPEAT && this.weight(list) <= SMALL_ENTRY ? INNER_SIZE : 1;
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
