import {
  Counter,
  DeviceValue,
  encodeKey,
  Entry,
  EntryList,
  isInnerNode,
  parseTextScalar,
  type DataObject,
  type DataValue,
  type InnerNode,
  type LeafNode,
  type Scalar,
  type SchemaNode,
} from '@yangcast/yang';
import { Stores } from '../device/stores.js';
import type { Model, StoreState } from '../device/model.js';
import { isPublisherNode } from '../device/publisher-nodes.js';
import { varyingCurve } from '../store/traffic-curves.js';
import { curveOf, setCounting } from './link-counters.js';
import { LinkEntry } from './link-entry.js';
import { interfacesOf, keysIn } from './link-lists.js';
import { afterReboot, ownValue } from './own-values.js';
import type { Simulation } from './simulation.js';

type LeafMap = (leaf: LeafNode, value: DataValue, topKey: string) => DataValue;

/** By template, and then by the kind of simulation. */
const adaptations = new WeakMap<StoreState, Map<string, StoreState>>();
/** By tree, the keys and numbers that are a `DeviceValue`, and the nodes on the way to them. */
const unsharedNodes = new WeakMap<StoreState, ReadonlySet<SchemaNode>>();

/** What simulated devices start from in the place of a template. Those of one kind all share it. */
export function adaptedTemplate(model: Model, template: StoreState, simulation: Simulation): StoreState {
  const { generated, trafficSeed, restarted } = simulation;
  const kind = [generated, trafficSeed !== undefined, restarted].join();
  const byKind = adaptations.get(template) ?? new Map<string, StoreState>();
  let adapted = byKind.get(kind);
  if (!adapted) {
    const stores = (adapted = new Stores(model, template, 0, {
      simulation: { ...simulation, wiring: undefined },
    }));
    adapt(stores, simulation);
    adaptations.set(template, byKind.set(kind, adapted));
  }
  return adapted;
}

/** Marks what differs between devices, and sets the counters going where links are up. Configured values stay as they are. */
export function adapt(stores: Stores, { generated, trafficSeed, restarted }: Simulation): void {
  const { counters } = stores;
  const unshared = new Set<SchemaNode>();
  const { lists } = interfacesOf(stores.model.schema);
  // Generated ports work, whichever of a vendor's states the generator took.
  const statuses = generated
    ? lists.flatMap(({ status, adminStatuses }) => (status ? [status, ...adminStatuses] : []))
    : [];
  const working = new Map(statuses.map(({ leaf, up }) => [leaf, up]));
  const adaptLeaf: LeafMap = (leaf, value, topKey) => {
    if (value instanceof Counter) {
      if (trafficSeed !== undefined)
        counters.setCurve(value.slot, curveOf(leaf, varyingCurve(topKey)), counters.origin);
      if (restarted) counters.write(value.slot, 0, counters.origin);
    }
    if (typeof value === 'object') return value;
    // A partition places entries by their keys, so those must stay.
    const differs = generated && typeof value === 'string' && !(leaf.isKey && stores.share);
    const own =
      (differs ? ownValue(leaf, value) : undefined) ??
      (restarted && !leaf.isKey ? afterReboot(leaf, value) : undefined);
    if (own instanceof DeviceValue && (leaf.isKey || typeof value === 'number'))
      for (const node of leaf.lineage) unshared.add(node);
    return own ?? working.get(leaf) ?? value;
  };
  const enters = (node: SchemaNode): boolean => !isPublisherNode(node);
  stores.operational = mapLeaves(
    stores.model.schema.root,
    stores.operational,
    stores.running,
    enters,
    adaptLeaf,
  );
  if (unshared.size > 0) unsharedNodes.set(stores, unshared);
  for (const list of lists) {
    const entries = keysIn(stores.operational, list).map((key) => new LinkEntry(list, [key]));
    for (const { path } of entries.filter((entry) => !entry.isUpIn(stores.operational)))
      setCounting(stores, path, false, counters.origin);
  }
}

/** Only a text that is no key can differ inside a shared entry. For the other values, the entry is copied. */
export function takeOwnEntries(stores: Stores): void {
  const unshared = unsharedNodes.get(stores) ?? unsharedNodes.get(stores.base);
  if (!unshared) return;
  const resolve: LeafMap = (leaf, value) =>
    value instanceof DeviceValue ? parseTextScalar(leaf, value.textFor(stores.counters.identity)) : value;
  const enters = (node: SchemaNode): boolean => unshared.has(node);
  stores.operational = mapLeaves(stores.model.schema.root, stores.operational, undefined, enters, resolve);
}

/** A tree with other values, but for those that `spared` has too. It shares all that stays the same. */
function mapLeaves(
  root: InnerNode,
  tree: DataObject,
  spared: DataObject | undefined,
  enters: (node: SchemaNode) => boolean,
  map: LeafMap,
): DataObject {
  function mapObject(
    node: InnerNode,
    data: DataObject,
    kept: DataObject | undefined,
    topKey = '',
  ): DataObject {
    let copy: Record<string, DataValue | undefined> | undefined;
    for (const child of node.children) {
      const [value, keptValue] = [data[child.field], kept?.[child.field]];
      if (value === undefined || !enters(child)) continue;
      let mapped = value;
      if (child.kind === 'leaf') mapped = keptValue === undefined ? map(child, value, topKey) : value;
      else if (child.kind === 'list')
        mapped = mapList(child, value as EntryList, keptValue as EntryList, topKey);
      else if (isInnerNode(child))
        mapped = mapObject(child, value as DataObject, keptValue as DataObject, topKey);
      if (mapped !== value) (copy ??= { ...data })[child.field] = mapped;
    }
    return copy ?? data;
  }

  function mapList(node: InnerNode, list: EntryList, kept: EntryList | undefined, topKey: string): EntryList {
    const before = list.toArray();
    const after = before.map((entry) => {
      const data = mapObject(node, entry.data, kept?.get(entry.key)?.data, topKey || entry.key);
      if (data === entry.data) return entry;
      const keys = node.keys.map(({ field }) => data[field]);
      const unnamed = keys.length === 0 || keys.some((key) => key instanceof DeviceValue);
      return new Entry(unnamed ? entry.key : (keys as Scalar[]).map(encodeKey).join(), data);
    });
    return after.every((entry, at) => entry === before[at]) ? list : EntryList.of(after);
  }

  return mapObject(root, tree, spared);
}
