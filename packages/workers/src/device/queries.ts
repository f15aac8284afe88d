import {
  ByteWriter,
  encoderFor,
  EVERYTHING,
  projectRoot,
  restrict,
  selectPaths,
  type CounterReader,
  type DataObject,
  type Selection,
} from '@yangcast/yang';
import { selected } from '../feeds/selected.js';
import { SLICE_BYTES, writeSnapshot } from '../feeds/snapshot.js';
import { roleFor } from '../partition/role.js';
import type { DeviceCommand, Estimate, Query } from '../protocol/commands.js';
import type { Job } from '../runtime.js';
import { walk } from '../store/walk.js';
import type { ShardDevice } from './device.js';

type Command<Type> = Extract<DeviceCommand, { type: Type }>;

const OBJECTS_PER_SLICE = 4096;

/** Answers a retrieval with the selected tree, from the root. */
export function read(device: ShardDevice, request: number, { query, path, content }: Command<'read'>): void {
  const { model } = device.stores;
  const { root } = model.schema;
  const counters = device.readCounters();
  const role = roleFor(device.stores.share, query);
  let data = select(device, query, EVERYTHING, counters);
  data = projectRoot(root, data, selectPaths([model.paths.get(path)]), counters);
  if (content !== 'all')
    data = projectRoot(root, data, content === 'config' ? model.configOnly : model.stateOnly, counters);
  writeSnapshot(device.runtime, {
    to: request,
    role,
    encoder: encoderFor(model.schema, query.encoding),
    root,
    data: role.tree(data),
    counters,
    maxMessageBytes: Infinity,
    maxUpdateBytes: Infinity,
    onDone: () => undefined,
  });
}

/** Tries a subscription's filter on the data and, if asked to, measures an update (RFC 8641 §3.2). */
export function estimate(
  device: ShardDevice,
  request: number,
  { query, onChange, measure }: Command<'estimate'>,
): void {
  const { runtime, stores } = device;
  const { schema, rootPath, notifiable } = stores.model;
  const counters = device.readCounters();
  const data = roleFor(stores.share, query).tree(
    select(device, query, onChange ? notifiable : EVERYTHING, counters),
  );

  function* job(): Job {
    const value = { bytes: 0, objects: 0 } satisfies Estimate;
    if (measure) {
      const scratch = new ByteWriter();
      const slices = encoderFor(schema, query.encoding).slices(schema.root, data, counters);
      for (let done = false; !done; scratch.length = 0) {
        done = slices.write(scratch, SLICE_BYTES);
        value.bytes += scratch.length;
        if (!done) yield;
      }
      for (const [{ node }] of walk(rootPath, data))
        if (node.parent && ++value.objects % OBJECTS_PER_SLICE === 0) yield;
    }
    runtime.reply.report(request, { type: 'answer', value });
  }
  runtime.begin(job());
}

function select(device: ShardDevice, query: Query, within: Selection, counters: CounterReader): DataObject {
  const { schema, filters } = device.stores.model;
  const mask = restrict(schema.root, within, device.rights(query.reader).readable);
  return selected(schema.root, device.stores[query.store], filters.data(query.filter), mask, counters);
}
