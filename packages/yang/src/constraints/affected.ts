import { memo } from '@yangcast/common';
import { datastoreView } from '../filter/schema-view.js';
import {
  isImplicitContainer,
  type InnerNode,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '../schema/index.js';
import {
  differingKeys,
  encodeKey,
  EntryList,
  hasEntries,
  keysAbove,
  type DataObject,
  type DataValue,
  type InstancePath,
} from '../tree/index.js';
import { hasDefault } from './accessible-tree.js';
import { choiceMembers, Dependents } from './dependents.js';

/** A place that an edit can affect, whether or not it holds data. For a list or leaf-list: one entry, or all. */
interface Site extends InstancePath {
  /** The edit wrote or removed this node, or created its parent. */
  readonly edited: boolean;
}

const EMPTY_LIST = EntryList.of([]);
const defaulted = new WeakMap<SchemaNode, boolean>();

/** Whether the node has a default, or is a container without presence around one. */
export function impliesDefaults(node: SchemaNode): boolean {
  return memo(defaulted, node, () =>
    isImplicitContainer(node) ? datastoreView(node).some(impliesDefaults) : hasDefault(node),
  );
}

/** Finds the instances of the wanted nodes that must be checked again after an edit. */
export class SiteFinder {
  private readonly concerned = new WeakMap<SchemaNode, boolean>();
  private readonly dependents = new WeakMap<SchemaNode, Dependents>();

  /** With `onlyWhen`, no other constraint makes a node depend on another. */
  constructor(
    private readonly wanted: (node: SchemaNode) => boolean,
    private readonly onlyWhen: boolean,
  ) {}

  /** Whether the node or one below it is wanted. */
  readonly concerns = (node: SchemaNode): boolean =>
    memo(this.concerned, node, () => this.wanted(node) || datastoreView(node).some(this.concerns));

  /** Nothing is listed below an absent node. A module without data in either version is left alone. */
  between(schema: Schema, before: DataObject, after: DataObject): Iterable<Site> {
    const modulesIn = (data: DataObject): Set<unknown> =>
      new Set(
        schema.root.children.filter(({ field }) => data[field] !== undefined).map(({ module }) => module),
      );
    const [old, present] = [modulesIn(before), modulesIn(after)];
    const tops = schema.root.children.filter(({ module }) => old.has(module) || present.has(module));
    const indexes = tops.map((top) =>
      memo(this.dependents, top, () => new Dependents(schema, top, this.concerns, this.onlyWhen)),
    );
    const search = new Search(after, this.concerns, indexes);
    search.children(schema.root, [], before, after);
    for (const top of tops) if (!old.has(top.module)) search.add(top, [], false);
    return search.sites.values();
  }
}

/** Compares two versions of a tree, and never enters what they share. */
class Search {
  readonly sites = new Map<string, Site>();
  private readonly followed = new Set<string>();

  constructor(
    private readonly root: DataObject,
    private readonly concerns: (node: SchemaNode) => boolean,
    private readonly indexes: readonly Dependents[],
  ) {}

  add(node: SchemaNode, keys: readonly string[], edited: boolean): void {
    if (!this.concerns(node)) return;
    const name = `${node.id}/${keys.join('/')}`;
    if (edited || !this.sites.has(name)) this.sites.set(name, { node, keys, edited });
  }

  /** `before` is undefined where the parent is new. */
  children(
    parent: InnerNode,
    keys: readonly string[],
    before: DataObject | undefined,
    after: DataObject,
  ): void {
    for (const node of parent.children) {
      const [old, now] = [before?.[node.field], after[node.field]];
      if (before ? old === now : !this.concerns(node)) continue;
      if (node.kind === 'container' && old && now) {
        this.children(node, keys, old as DataObject, now as DataObject);
        continue;
      }
      const isNew = !before;
      if (hasEntries(node)) this.entries(node, keys, old, now, isNew);
      else this.changed(node, keys, old === undefined, isNew);
      if (node.kind === 'container' && now) this.children(node, keys, undefined, now as DataObject);
      if (before && (old === undefined || now === undefined))
        for (const member of choiceMembers(node)) this.add(member, keys, false);
    }
  }

  private entries(
    node: SchemaNode,
    keys: readonly string[],
    old: DataValue | undefined,
    now: DataValue | undefined,
    inNewParent: boolean,
  ): void {
    const createdOrDeleted = (key: string, created: boolean): void => {
      this.add(node, keys, created);
      this.changed(node, [...keys, key], created, inNewParent);
    };
    if (inNewParent) this.add(node, keys, true);
    if (node.kind !== 'list') {
      const [left, right] = differingKeys((old ?? []) as Scalar[], (now ?? []) as Scalar[]).map(
        (keys) => new Set(keys),
      );
      for (const key of left ?? []) if (!right?.delete(key)) createdOrDeleted(key, false);
      for (const key of right ?? []) createdOrDeleted(key, true);
      return;
    }
    const [left, right] = [(old ?? EMPTY_LIST) as EntryList, (now ?? EMPTY_LIST) as EntryList];
    for (const key of right.keysDifferingFrom(left)) {
      const [was, is] = [left.get(key), right.get(key)];
      if (!was || !is) createdOrDeleted(key, !was);
      if (is && is !== was) this.children(node, [...keys, key], was?.data, is.data);
    }
  }

  /** A constraint outside a new parent that reads its child also reads that parent, so it is listed already. */
  private changed(node: SchemaNode, keys: readonly string[], created: boolean, inNewParent: boolean): void {
    this.add(node, keys, true);
    if (inNewParent) return;
    const onlyAdds = created && !impliesDefaults(node);
    for (const index of this.indexes) {
      for (const { holder, top, brokenOnlyByRemoval } of index.of(node)) {
        if (brokenOnlyByRemoval && onlyAdds) continue;
        const below = node.lineage[top];
        const shared = keys.slice(0, below ? keysAbove(below) : 0);
        const name = `${holder.id}/${shared.join('/')}`;
        if (this.followed.has(name)) continue;
        this.followed.add(name);
        this.instances(holder, shared, 0, [], this.root);
      }
    }
  }

  /** Adds the holder's instances whose keys begin with `shared`. */
  private instances(
    holder: SchemaNode,
    shared: readonly string[],
    depth: number,
    keys: readonly string[],
    data: DataObject,
  ): void {
    const step = holder.lineage[depth];
    if (!step) return;
    const value = data[step.field];
    const key = step.kind === 'list' ? shared[keys.length] : undefined;
    if (step === holder ? key === undefined : value === undefined && isImplicitContainer(step))
      this.add(step, keys, false);
    if (value === undefined) return;
    if (step.kind === 'container') this.instances(holder, shared, depth + 1, keys, value as DataObject);
    if (step.kind === 'leaf-list')
      for (const item of value as Scalar[]) this.add(step, [...keys, encodeKey(item)], false);
    if (!(value instanceof EntryList)) return;
    for (const entry of key === undefined ? value : [value.get(key) ?? []].flat()) {
      if (step === holder) this.add(step, [...keys, entry.key], false);
      else this.instances(holder, shared, depth + 1, [...keys, entry.key], entry.data);
    }
  }
}
