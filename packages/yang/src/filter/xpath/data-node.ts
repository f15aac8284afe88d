import { memo } from '@yangcast/common';
import {
  isLeafNode,
  scalarText,
  typeOfScalar,
  type LeafNode,
  type LeafType,
  type Scalar,
  type SchemaNode,
} from '../../schema/index.js';
import {
  Counter,
  DeviceValue,
  EMPTY_OBJECT,
  encodeKey,
  type CounterReader,
  type DataObject,
  type DataValue,
  type EntryList,
  type InstancePath,
} from '../../tree/index.js';
import type { SchemaView } from '../schema-view.js';
import type { WorkBudget } from '../work-budget.js';

/** The text inside a leaf, which XPath sees as a node of its own. */
interface TextPlace {
  readonly kind: 'text';
  readonly parent: LeafNode;
}

/** What a node of the XPath data model is an instance of. */
export type Place = SchemaNode | TextPlace;

const textPlaces = new WeakMap<LeafNode, TextPlace>();

function textPlaceOf(leaf: LeafNode): TextPlace {
  return memo(textPlaces, leaf, () => ({ kind: 'text', parent: leaf }));
}

export function schemaNodeOf(place: Place): SchemaNode {
  return place.kind === 'text' ? place.parent : place;
}

export function isLeafPlace(place: Place): place is LeafNode {
  return place.kind !== 'text' && isLeafNode(place);
}

export function childPlaces(place: Place, view: SchemaView): readonly Place[] {
  if (place.kind === 'text') return [];
  return isLeafNode(place) ? [textPlaceOf(place)] : view(place);
}

/** A node of the XPath data model (XPath 1.0 §5). Made on demand, so two objects may stand for one node. */
export class DataNode {
  readonly depth: number;

  constructor(
    readonly place: Place,
    /** For a list or leaf-list, one entry's children or one value. */
    readonly value: DataValue,
    readonly parent?: DataNode,
    /** Orders the entries of one list or leaf-list. */
    readonly slot = 0,
    /** A list entry's `Entry.key`. */
    readonly key?: string,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** For a text node, the path of its leaf. */
  path(): InstancePath {
    const keys = [...(this.parent?.path().keys ?? [])];
    if (this.key !== undefined) keys.push(this.key);
    if (this.place.kind === 'leaf-list') keys.push(encodeKey(this.value as Scalar));
    return { node: schemaNodeOf(this.place), keys };
  }

  root(): DataNode {
    return this.parent?.root() ?? this;
  }
}

/** The built-in type of a leaf's present value, seen through unions and leafrefs. */
export function valueType(node: DataNode | undefined): LeafType | undefined {
  if (!node || !isLeafPlace(node.place) || node.value instanceof Counter) return undefined;
  return typeOfScalar(
    node.place,
    node.value instanceof DeviceValue ? node.value.textFor() : (node.value as Scalar),
  );
}

/** For trees that hold no counters, and for questions that do not depend on their values. */
export const ZERO_COUNTERS: CounterReader = { read: () => 0 };

/** Walks a stored tree as XPath nodes, and charges each node to the budget of one evaluation. */
export class TreeReader {
  constructor(
    readonly view: SchemaView,
    readonly budget: WorkBudget,
    private readonly counters: CounterReader,
  ) {}

  children(node: DataNode): DataNode[] {
    return this.instances(node, childPlaces(node.place, this.view));
  }

  /** The children that are instances of these places, which must be in document order. */
  instances(parent: DataNode, places: readonly Place[]): DataNode[] {
    const found: DataNode[] = [];
    for (const place of places) {
      const value = this.valueAt(parent, place);
      if (value === undefined) continue;
      if (place.kind === 'list') {
        const list = value as EntryList;
        for (let slot = 0; slot < list.end; slot++) {
          const entry = list.at(slot);
          if (entry) found.push(new DataNode(place, entry.data, parent, slot, entry.key));
        }
      } else if (place.kind === 'leaf-list') {
        (value as readonly Scalar[]).forEach((item, slot) =>
          found.push(new DataNode(place, item, parent, slot)),
        );
      } else {
        found.push(new DataNode(place, value, parent));
      }
    }
    this.budget.spend(1 + Math.max(found.length, places.length >> 2));
    return found;
  }

  /** The entries of a list that have these keys, found through its index. */
  entries(parent: DataNode, place: SchemaNode, keys: readonly string[]): DataNode[] {
    this.budget.spend(keys.length);
    const list = this.valueAt(parent, place) as EntryList | undefined;
    if (!list) return [];
    const found = keys.flatMap((key) => {
      const slot = list.slotOf(key);
      return slot < 0 ? [] : new DataNode(place, list.at(slot)?.data ?? EMPTY_OBJECT, parent, slot, key);
    });
    return found.sort((a, b) => a.slot - b.slot);
  }

  /** The string-value (XPath 1.0 §5): a leaf's canonical text, or that of all leaves below. */
  text(node: DataNode): string {
    const { place, value } = node;
    if (value instanceof Counter) return String(this.counters.read(value.slot));
    if (value instanceof DeviceValue) return value.textFor(this.counters.identity);
    if (place.kind === 'text' || isLeafNode(place))
      return this.budget.spendOnText(scalarText(value as Scalar));
    return this.children(node).reduce((text, child) => text + this.text(child), '');
  }

  /** Negative if `a` comes first in document order, and zero for the same node. */
  compare(a: DataNode, b: DataNode): number {
    if (a === b) return 0;
    if (!a.parent || !b.parent) return a.depth - b.depth;
    if (a.depth > b.depth) return this.compare(a.parent, b) || 1;
    if (a.depth < b.depth) return this.compare(a, b.parent) || -1;
    const above = this.compare(a.parent, b.parent);
    if (above !== 0 || a.place === b.place) return above || a.slot - b.slot;
    const siblings = childPlaces(a.parent.place, this.view);
    return siblings.indexOf(a.place) - siblings.indexOf(b.place);
  }

  /** Sorts in place, and returns each node once. */
  inDocumentOrder(nodes: DataNode[]): DataNode[] {
    nodes.sort((a, b) => {
      this.budget.spend(1);
      return this.compare(a, b);
    });
    return nodes.filter((node, at) => at === 0 || this.compare(nodes[at - 1] ?? node, node) !== 0);
  }

  protected valueAt(parent: DataNode, place: Place): DataValue | undefined {
    if (place.kind === 'text') return this.text(parent) === '' ? undefined : parent.value;
    return (parent.value as DataObject)[place.field];
  }
}
