import {
  EMPTY_OBJECT,
  FilterError,
  NO_COUNTERS,
  type CounterReader,
  type DataFilter,
  type DataObject,
  type SchemaNode,
  type Selection,
} from '@yangcast/yang';
import type { Spine } from './spine.js';

/**
 * Whether a filter can select entries of a partitioned list. Throws if its result would depend on entries that
 * lie on different shards, since no shard could then work out its part alone.
 */
export function filterReaches({ selection, targets, reads }: DataFilter, spine: Spine): boolean {
  const lists = spine.lists.map(({ node }) => node);
  const inside = (node: SchemaNode): boolean => lists.some((list) => node.lineage.includes(list));
  const above = (node: SchemaNode): boolean =>
    !node.parent || lists.some(({ lineage }) => lineage.includes(node));
  const readsEntries = reads.some((node) => inside(node) || above(node));
  if (
    selection
      ? readsEntries && conditionalAbove(selection, spine)
      : readsEntries || targets.some((node) => inside(node) || above(node))
  ) {
    throw new FilterError('on a partitioned list, a predicate can read only inside the entry that it tests');
  }
  return reaches(selection, spine);
}

function step(selection: Selection, child: Spine): Selection | undefined {
  return child.key === undefined
    ? selection.child(child.node)
    : selection.entry(child.key, EMPTY_OBJECT, NO_COUNTERS);
}

function conditionalAbove(selection: Selection | undefined, place: Spine): boolean {
  if (!selection || place.partitioned) return false;
  return (
    selection.conditional || place.children.some((child) => conditionalAbove(step(selection, child), child))
  );
}

function reaches(selection: Selection | undefined, place: Spine): boolean {
  if (!selection) return false;
  return (
    place.partitioned ||
    selection.conditional ||
    place.children.some((child) => reaches(step(selection, child), child))
  );
}

const pinned = new WeakMap<Spine, WeakMap<Selection, Selection>>();

/**
 * The selection, with the entries on the way to a selected list selected too. They then come and go on all
 * shards at once, and no shard deletes one at the receiver because its own entries in it have run out.
 */
export function pin(selection: Selection | undefined, place: Spine | undefined): Selection | undefined {
  if (!selection || !place || selection.everything || place.partitioned) return selection;
  const known = pinned.get(place) ?? new WeakMap<Selection, Selection>();
  const result = known.get(selection) ?? new Pinned(selection, place);
  pinned.set(place, known.set(selection, result));
  return result;
}

class Pinned implements Selection {
  readonly everything = false;
  readonly itself: boolean;
  readonly conditional: boolean;
  readonly volatile: boolean;
  readonly keys: ReadonlySet<string> | undefined;

  constructor(
    private readonly inner: Selection,
    private readonly place: Spine,
  ) {
    this.itself = inner.itself || reaches(inner, place);
    this.conditional = inner.conditional;
    this.volatile = inner.volatile;
    this.keys = inner.keys;
  }

  child(node: SchemaNode): Selection | undefined {
    return pin(
      this.inner.child(node),
      this.place.children.find((child) => child.node === node),
    );
  }

  entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined {
    return pin(
      this.inner.entry(key, data, counters),
      this.place.children.find((child) => child.key === key),
    );
  }

  given(data: DataObject, counters: CounterReader): Selection | undefined {
    return pin(this.inner.given(data, counters), this.place);
  }
}
