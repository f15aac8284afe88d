import {
  annotatedSlices,
  ByteWriter,
  EMPTY_OBJECT,
  encoderFor,
  EVERYTHING,
  formatPath,
  isDefault,
  NO_COUNTERS,
  projectInSteps,
  projectRoot,
  restrict,
  selectPaths,
  UNRESTRICTED,
  withDefaults,
  type Annotator,
  type CounterReader,
  type DataObject,
  type Selection,
  type Steps,
} from '@yangcast/yang';
import { SLICE_BYTES, snapshotJob } from '../feeds/snapshot.js';
import { roleFor } from '../partition/role.js';
import type { DeviceCommand, Estimate, Query } from '../protocol/commands.js';
import { toFailure, type EditVerdict } from '../protocol/reply.js';
import type { Job } from '../runtime.js';
import type { CounterReading } from '../store/counter-table.js';
import type { CheckedEdit, Edit } from '../store/edit.js';
import { Transaction } from '../store/transaction.js';
import { walk } from '../store/walk.js';
import { checkHiddenAccess, checkWriteAccess } from './access.js';
import type { ShardDevice } from './device.js';
import { keepWhere, originOf, withoutImplied } from './origin.js';
import { judge } from './validation.js';

type Command<Type> = Extract<DeviceCommand, { type: Type }>;

const OBJECTS_PER_SLICE = 4096;
const ENTRIES_PER_SLICE = 1024;

/** Answers a retrieval with the selected tree, from the root. */
export function read(device: ShardDevice, request: number, command: Command<'read'>): void {
  const { query, path, content } = command;
  const { model } = device.stores;
  const { root } = model.schema;
  const counters = device.readCounters();
  const role = roleFor(device.stores.share, query);
  const running = edited(device, command);
  const annotate = annotator(command, running);
  const target = selectPaths([model.paths.get(path)]);
  const select = selector(device, query, query.filter ? EVERYTHING : target, counters);

  function* steps(): Steps<DataObject> {
    const data = projectRoot(
      root,
      yield* select(yield* reported(device, command, running)),
      target,
      counters,
    );
    if (content === 'all') return data;
    return yield* projectInSteps(
      root,
      data,
      content === 'config' ? model.configOnly : model.stateOnly,
      counters,
    );
  }
  answer(device, request, counters, steps(), (data) =>
    snapshotJob(device.runtime, {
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
    }),
  );
}

/** Finds a request's data and then tells of it, both in slices. The first step must take all that can change. */
function answer(
  { runtime }: ShardDevice,
  request: number,
  counters: CounterReading,
  steps: Steps<DataObject>,
  tell: (data: DataObject) => Steps<void>,
): void {
  const output = runtime.outputOf(request);
  function* job(): Job {
    try {
      let next = steps.next();
      for (let count = 1; !next.done; next = steps.next()) if (++count % ENTRIES_PER_SLICE === 0) yield;
      yield* tell(next.value);
    } catch (error) {
      const failure = toFailure(error);
      if (!failure) throw error;
      output.reply.report(request, { type: 'refusal', failure });
    }
  }
  if (output.begin(job())) counters.detach();
}

/** Running as a validated edit would leave it, whatever constraints it breaks. */
function edited(device: ShardDevice, { edits, acceptedEdits, query }: Command<'read'>): DataObject {
  if (edits === undefined && acceptedEdits === undefined) return device.stores.running;
  const checked = (text = '[]'): CheckedEdit[] => device.checkEdits('running', JSON.parse(text) as Edit[]);
  const transaction = device.stores.transact('running', checked(acceptedEdits), true);
  const rights = device.rights(query.reader);
  const own = new Transaction(transaction.after);
  for (const edit of checked(edits)) {
    checkHiddenAccess(edit, own.before, rights);
    own.apply(edit);
    transaction.force(edit);
  }
  checkWriteAccess(own, rights);
  judge(device.stores, transaction, UNRESTRICTED, true);
  return transaction.after;
}

/** The datastore with the defaults (RFC 6243 §3) and the origins (RFC 8526 §3.1.1) that a retrieval asks for. */
function* reported(
  { stores }: ShardDevice,
  { query, path, withDefaults: mode, originFilter }: Command<'read'>,
  running: DataObject,
): Steps<DataObject> {
  const { schema, rootPath, paths, filters } = stores.model;
  let data = query.store === 'running' ? running : stores.operational;
  // A filter's predicates may read outside the path.
  const narrowed = (): DataObject =>
    query.filter ? data : projectRoot(schema.root, data, selectPaths([paths.get(path)]), NO_COUNTERS);
  if (mode === 'report-all' || mode === 'report-all-tagged') {
    const { selection } = filters.data(query.filter);
    const reach = query.filter ? selection : selectPaths([paths.get(path)]);
    const tops = schema.root.children.filter((top) => !reach || reach.conditional || reach.child(top));
    data = yield* withDefaults(schema, data, query.store === 'running' ? 'config' : 'all', tops);
  }
  if (mode === 'explicit' && query.store === 'operational')
    data = yield* withoutImplied(schema.root, narrowed(), running);
  if (mode !== 'trim' && !originFilter) return data;
  const kept = yield* keepWhere(rootPath, narrowed(), (path, value) => {
    if (mode === 'trim' && isDefault(path.node, value)) return false;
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
  const select = selector(device, query, onChange ? notifiable : EVERYTHING, counters);

  answer(device, request, counters, select(stores[query.store]), function* (selected) {
    const data = roleFor(stores.share, query).tree(selected);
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
    runtime.host.reply.report(request, { type: 'answer', value });
  });
}

/** As `selected`, with the filter and the reader's rights as they are now. */
function selector(
  device: ShardDevice,
  query: Query,
  within: Selection | undefined,
  counters: CounterReader,
): (data: DataObject) => Steps<DataObject> {
  const {
    schema: { root },
    filters,
  } = device.stores.model;
  const mask = restrict(root, within, device.rights(query.reader).readable);
  const filter = filters.data(query.filter);
  return function* (data) {
    if (filter.selection)
      return yield* projectInSteps(root, data, restrict(root, filter.selection, mask), counters);
    const visible = yield* projectInSteps(root, data, mask, counters);
    return yield* projectInSteps(root, visible, filter.select(visible, counters), counters);
  };
}
