import {
  annotatedSlices,
  ByteWriter,
  EMPTY_OBJECT,
  encoderFor,
  EVERYTHING,
  formatPath,
  isDefault,
  projectRoot,
  restrict,
  selectPaths,
  UNRESTRICTED,
  withDefaults,
  type Annotator,
  type CounterReader,
  type DataObject,
  type Selection,
} from '@yangcast/yang';
import { selected } from '../feeds/selected.js';
import { SLICE_BYTES, writeSnapshot } from '../feeds/snapshot.js';
import { roleFor } from '../partition/role.js';
import type { DeviceCommand, Estimate, JsonText, Principal, Query } from '../protocol/commands.js';
import { toFailure, type EditVerdict } from '../protocol/reply.js';
import type { Job } from '../runtime.js';
import type { Edit } from '../store/edit.js';
import { walk } from '../store/walk.js';
import type { ShardDevice } from './device.js';
import { keepWhere, originOf } from './origin.js';
import { judge } from './validation.js';

type Command<Type> = Extract<DeviceCommand, { type: Type }>;

const OBJECTS_PER_SLICE = 4096;

/** Answers a retrieval with the selected tree, from the root. */
export function read(device: ShardDevice, request: number, command: Command<'read'>): void {
  const { query, path, content } = command;
  const { model } = device.stores;
  const { root } = model.schema;
  const counters = device.readCounters();
  const role = roleFor(device.stores.share, query);
  const running =
    command.edits === undefined ? device.stores.running : edited(device, command.edits, query.reader);
  const annotate = annotator(command, running);
  let data = select(device, query, EVERYTHING, counters, reported(device, command, running));
  data = projectRoot(root, data, selectPaths([model.paths.get(path)]), counters);
  if (content !== 'all')
    data = projectRoot(root, data, content === 'config' ? model.configOnly : model.stateOnly, counters);
  writeSnapshot(device.runtime, {
    to: request,
    role: annotate
      ? { ...role, slices: (encoder) => annotatedSlices(encoder, data, counters, annotate) }
      : role,
    encoder: encoderFor(model.schema, query.encoding),
    root,
    data: role.tree(data),
    counters,
    maxMessageBytes: Infinity,
    maxUpdateBytes: Infinity,
    onDone: () => undefined,
  });
}

/** Running as a validated edit would leave it, whatever constraints it breaks. */
function edited(device: ShardDevice, edits: JsonText, author: Principal): DataObject {
  const transaction = device.transact(
    'running',
    device.checkEdits('running', JSON.parse(edits) as Edit[]),
    author,
  );
  judge(device.stores, transaction, UNRESTRICTED, true);
  return transaction.after;
}

/** The datastore with the defaults (RFC 6243 §3) and the origins (RFC 8526 §3.1.1) that a retrieval asks for. */
function reported(
  { stores }: ShardDevice,
  { query, withDefaults: mode, originFilter }: Command<'read'>,
  running: DataObject,
): DataObject {
  const { schema, rootPath } = stores.model;
  let data = query.store === 'running' ? running : stores.operational;
  if (mode === 'report-all' || mode === 'report-all-tagged')
    data = withDefaults(schema, data, query.store === 'running' ? 'config' : 'all');
  const drops = mode === 'trim' || (mode === 'explicit' && query.store === 'operational');
  if (!drops && !originFilter) return data;
  const kept = keepWhere(rootPath, data, (path, value) => {
    if (
      drops &&
      isDefault(path.node, value) &&
      (mode === 'trim' || originOf(running, path, value) === 'default')
    )
      return false;
    const origin = originFilter && originOf(running, path, value);
    return (
      !origin ||
      originFilter.origins.some((name) => name === `ietf-origin:${origin}`) !==
        (originFilter.negated ?? false)
    );
  });
  return kept ?? EMPTY_OBJECT;
}

function annotator(
  { withDefaults: mode, withOrigin }: Command<'read'>,
  running: DataObject,
): Annotator | undefined {
  const tags = mode === 'report-all-tagged';
  if (!tags && !withOrigin) return undefined;
  return (path, value) => {
    const origin = originOf(running, path, value);
    return {
      origin: withOrigin ? origin : undefined,
      isDefault: tags && origin !== 'intended' && isDefault(path.node, value),
    };
  };
}

/** Tells what an edit would do, and changes nothing. */
export function testEdit(
  device: ShardDevice,
  { store, edits, author, validate }: Command<'test-edit'>,
): EditVerdict {
  const transaction = device.transact(store, device.checkEdits(store, JSON.parse(edits) as Edit[]), author);
  if (!validate) return { removed: [], failures: [] };
  const { removed, errors } = judge(
    device.stores,
    transaction,
    author ? device.rights(author) : UNRESTRICTED,
    validate,
  );
  // What one member of a partitioned device misses, another may have.
  const told = device.stores.share ? errors : errors.slice(0, 1);
  return { removed: removed.map(formatPath), failures: told.flatMap((error) => toFailure(error) ?? []) };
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

function select(
  device: ShardDevice,
  query: Query,
  within: Selection,
  counters: CounterReader,
  data = device.stores[query.store],
): DataObject {
  const { schema, filters } = device.stores.model;
  const mask = restrict(schema.root, within, device.rights(query.reader).readable);
  return selected(schema.root, data, filters.data(query.filter), mask, counters);
}
