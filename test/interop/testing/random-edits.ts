import { checkEdit, Transaction, type Edit } from '@yangcast/workers';
import {
  DataError,
  Entry,
  formatPath,
  isLeafNode,
  maskWithout,
  NO_COUNTERS,
  parentPath,
  parseTree,
  projectRoot,
  valueToJson,
  type DataObject,
  type InstancePath,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import { Dice } from '../../../packages/simulator/src/generate/dice.js';
import { walk } from '../../../packages/workers/src/store/walk.js';
import { identitiesFrom, readersOf } from '../../../packages/yang/src/schema/values/readers.js';

type Instances = Map<SchemaNode, [InstancePath, any][]>;

export function configPart({ root }: Schema, data: unknown) {
  return projectRoot(
    root,
    parseTree(root, data),
    maskWithout(root, (node) => !node.config),
    NO_COUNTERS,
  );
}

/** Edits that pass the checks of names and types. Most touch a node that has a constraint, or that one names. */
export class RandomEdits {
  private readonly dice: Dice;
  private readonly stock: Instances;
  private readonly kinds: SchemaNode[][];

  constructor(
    private readonly schema: Schema,
    samples: DataObject[],
    seed: number,
  ) {
    this.dice = new Dice(seed);
    this.stock = this.instancesIn(samples);
    const nodes = [...this.stock.keys()].filter((node) => node.parent && !(isLeafNode(node) && node.isKey));
    const namedBy = (texts: { text: string }[]) => {
      const words = new Set(texts.flatMap(({ text }) => text.split(/[^\w-]/)));
      return nodes.filter((node) => isLeafNode(node) && words.has(node.name));
    };
    const references = nodes.flatMap((node) =>
      isLeafNode(node) && node.type.base === 'leafref' ? node : [],
    );
    const targets = new Set(references.flatMap(({ type }: any) => type.target.lineage.slice(-3)));
    this.kinds = [
      nodes,
      references,
      nodes.filter((node) => targets.has(node)),
      nodes.filter(({ when }) => when.length > 0),
      nodes.filter(({ must }) => must.length > 0),
      nodes.filter(({ mandatory, cases }) => mandatory || cases.length > 0),
      nodes.filter((node: any) => node.minElements > 0 || node.maxElements < Infinity || node.unique?.length),
      namedBy(nodes.flatMap(({ when }) => when)),
      namedBy(nodes.flatMap(({ must }) => must)),
    ].filter((kind) => kind.length > 0);
  }

  /** One or two edits, and the tree that they make when nothing is checked. */
  next(tree: DataObject): { edits: Edit[]; plain: DataObject } {
    const present = this.instancesIn([tree]);
    for (;;) {
      const edits = Array.from({ length: this.pick([1, 1, 2]) }, () => this.edit(present));
      try {
        const transaction = new Transaction(tree);
        for (const edit of edits) transaction.apply(checkEdit(this.schema, edit, true));
        const plain = transaction.after;
        // Shown no data of a module, yanglint would not look at it.
        if (plain !== tree && Object.keys(tree).every((top) => plain[top])) return { edits, plain };
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
      }
    }
  }

  private edit(present: Instances): Edit {
    const node = this.pick(this.pick(this.kinds));
    const [path] = this.pick(present.get(node) ?? this.stock.get(node)!);
    const [source, instance] = this.pick(this.stock.get(node)!);
    const value = valueToJson(node, instance);
    const way = this.dice.fraction();
    if (way < 0.3) return { operation: 'remove', target: formatPath(path) };
    if (way < 0.6 && node.kind === 'leaf')
      return { operation: 'merge', target: formatPath(path), value: this.otherValue(node) ?? value };
    // What a sample has, under any instance of the parent.
    const [{ keys }] = this.pick(present.get(node.parent!) ?? [[parentPath(source)]]);
    const target = formatPath({ node, keys: instance instanceof Entry ? [...keys, instance.key] : keys });
    return { operation: this.pick(['merge', 'replace'] as const), target, value };
  }

  private otherValue({ type }: any): unknown {
    const member = this.pick(readersOf(type)).type;
    if (member.base === 'enumeration') return this.pick([...member.values.keys()]);
    if (member.base === 'identityref') return this.pick(identitiesFrom(member.bases));
    if (member.base === 'boolean') return this.pick([true, false]);
    return member.base === 'string' ? 'other' : this.pick([0, 1, 100, 60_000]);
  }

  private instancesIn(trees: DataObject[]): Instances {
    const found: Instances = new Map();
    for (const item of trees.flatMap((tree) => [...walk({ node: this.schema.root, keys: [] }, tree)]))
      if (!found.get(item[0].node)?.push(item)) found.set(item[0].node, [item]);
    return found;
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.dice.integer(0, items.length - 1)]!;
  }
}
