import { formatPath, parseTree, treeToJson } from '@yangcast/yang';
import type { JsonText } from '../protocol/commands.js';
import type { ShardDevice } from './device.js';
import { EventStream } from './event-stream.js';
import type { Model } from './model.js';
import { isPublisherNode } from './publisher-nodes.js';
import { Stores } from './stores.js';

/** The device's datastores under another model. Throws if the data does not fit it, and changes nothing. */
export function migrate(device: ShardDevice, model: Model, newData: JsonText | undefined): Stores {
  const { stores: old, runtime } = device;
  const { root } = old.model.schema;
  const counters = device.readCounters();

  const contents = { data: newData, config: JSON.stringify(treeToJson(root, old.running)), rates: [] };
  const stores = new Stores(model, model.blank, runtime.now, device.spec).load(contents, runtime.now);
  if (newData === undefined) {
    // It comes last, since what is in use may differ from what is configured.
    const inUse = { ...old.operational };
    for (const node of root.children.filter(isPublisherNode)) inUse[node.field] = undefined;
    const value = parseTree(model.schema.root, treeToJson(root, inUse, counters));
    const restoration = stores.transact('operational', [
      { operation: 'replace', path: model.rootPath, value },
    ]);
    stores.commit('operational', restoration, runtime.now);
  }
  for (const [path, { slot }] of old.allCounters()) {
    const counter = stores.counterNamed(formatPath(path));
    if (!counter) continue;
    stores.counters.setCurve(counter.slot, old.counters.curve(slot), runtime.now);
    stores.counters.setRate(counter.slot, old.counters.rate(slot), runtime.now);
  }
  return stores;
}

/** The device must have no feeds: they are bound to the old schema. */
export function upgrade(device: ShardDevice, stores: Stores): void {
  device.stores = stores;
  device.spec = { ...device.spec, model: stores.model.id, template: undefined };
  device.streams = device.streams.map((stream) => EventStream.restore(stores.model.schema, stream.save()()));
  device.publishStreams();
}
