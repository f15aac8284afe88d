import type { InnerNode, SchemaNode } from '../schema/model.js';
import { EMPTY_OBJECT, type CounterReader, type DataObject } from '../tree/data.js';
import { projectChildren } from './project.js';
import { EVERYTHING, type Selection } from './selection.js';

/** Gives a pair of selections the same combination every time, for as long as both live. */
class PairCache {
  private readonly rows = new WeakMap<Selection, WeakMap<Selection, Selection>>();

  get(a: Selection, b: Selection, create: () => Selection): Selection {
    let row = this.rows.get(a);
    if (!row) this.rows.set(a, (row = new WeakMap()));
    let combined = row.get(b);
    if (!combined) row.set(b, (combined = create()));
    return combined;
  }
}

abstract class Combination implements Selection {
  readonly everything = false;
  readonly conditional: boolean;
  readonly volatile: boolean;
  abstract readonly itself: boolean;
  abstract readonly keys: ReadonlySet<string> | undefined;
  private readonly children = new Map<SchemaNode, Selection | null>();

  constructor(
    protected readonly a: Selection,
    protected readonly b: Selection,
  ) {
    this.conditional = a.conditional || b.conditional;
    this.volatile = a.volatile || b.volatile;
  }

  child(node: SchemaNode): Selection | undefined {
    let child = this.children.get(node);
    if (child === undefined) this.children.set(node, (child = this.combineChild(node) ?? null));
    return child ?? undefined;
  }

  abstract entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined;
  abstract given(data: DataObject, counters: CounterReader): Selection | undefined;
  protected abstract combineChild(node: SchemaNode): Selection | undefined;
}

class Union extends Combination {
  readonly itself = this.a.itself || this.b.itself;
  readonly keys = this.a.keys && this.b.keys && new Set([...this.a.keys, ...this.b.keys]);

  entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined {
    return union(this.a.entry(key, data, counters), this.b.entry(key, data, counters));
  }

  given(data: DataObject, counters: CounterReader): Selection | undefined {
    return this.conditional ? union(this.a.given(data, counters), this.b.given(data, counters)) : this;
  }

  protected combineChild(node: SchemaNode): Selection | undefined {
    return union(this.a.child(node), this.b.child(node));
  }
}

class Restriction extends Combination {
  readonly itself = this.a.itself && this.b.itself;
  readonly keys = this.a.keys ?? this.b.keys;

  constructor(
    private readonly node: SchemaNode,
    filter: Selection,
    mask: Selection,
  ) {
    super(filter, mask);
  }

  entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined {
    const mask = this.b.entry(key, data, counters);
    return mask && restrict(this.node, this.a.entry(key, this.visible(data, mask, counters), counters), mask);
  }

  given(data: DataObject, counters: CounterReader): Selection | undefined {
    if (!this.conditional) return this;
    const mask = this.b.given(data, counters);
    return mask && restrict(this.node, this.a.given(this.visible(data, mask, counters), counters), mask);
  }

  protected combineChild(node: SchemaNode): Selection | undefined {
    return restrict(node, this.a.child(node), this.b.child(node));
  }

  private visible(data: DataObject, mask: Selection, counters: CounterReader): DataObject {
    if (!this.a.conditional || this.node.kind === 'leaf-list') return data;
    return projectChildren(this.node as InnerNode, data, mask, counters) ?? EMPTY_OBJECT;
  }
}

const unions = new PairCache();
const restrictions = new WeakMap<SchemaNode, PairCache>();

/** What either selects. */
export function union(a: Selection | undefined, b: Selection | undefined): Selection | undefined {
  if (!a || !b || a === b) return a ?? b;
  if (a.everything || b.everything) return EVERYTHING;
  return unions.get(a, b, () => new Union(a, b));
}

/** What the filter selects of the part of `node` that the mask shows. Its conditions see only that part. */
export function restrict(
  node: SchemaNode,
  filter: Selection | undefined,
  mask: Selection | undefined,
): Selection | undefined {
  if (!filter || !mask) return undefined;
  if (mask.everything) return filter;
  if (filter.everything) return mask;
  let cache = restrictions.get(node);
  if (!cache) restrictions.set(node, (cache = new PairCache()));
  return cache.get(filter, mask, () => new Restriction(node, filter, mask));
}
