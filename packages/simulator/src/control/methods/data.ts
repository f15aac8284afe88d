import { OptionError, type Counters, type Device, type Edit } from '@yangcast/engine';
import type { Json } from '@yangcast/yang';
import { anything, DATASTORE, DEVICE, listOf, method, number, object, oneOf, optional } from '../method.js';
import { record, required, text, whole, type Type } from '../method.js';

const PATH = required(text, 'An RFC 8040 path.');
const VALUE = required(anything, 'RFC 7951 JSON.');
const COUNTERS = required(whole, 'The id that `counters` gave.');
const uint64: Type<number | string> = {
  schema: {
    title: 'a whole number from 0 to 2^64-1',
    type: ['integer', 'string'],
    minimum: 0,
    maximum: Number.MAX_SAFE_INTEGER,
    pattern: '^\\d{1,20}$',
  },
};
const COUNTER_VALUES = {
  counters: COUNTERS,
  values: required(listOf(uint64), 'In the order of the paths.'),
  start: optional(whole, 'The place of the first counter to change; 0 by default.'),
};

/** A write to a full queue is still carried out, but the next call waits until there is room. */
function paced(device: Device, write: (device: Device) => boolean): Promise<void> | undefined {
  return write(device) ? undefined : device.ready();
}

/** All or nothing. */
function change(counters: Counters, how: 'set' | 'add', start: number, given: (number | string)[]): void {
  if (start + given.length > counters.length)
    throw new OptionError(`there is no counter ${start + given.length - 1} among these ${counters.length}`);
  const values = given.map((value) => (typeof value === 'string' ? BigInt(value) : value));
  const huge = values.find((value) => typeof value === 'bigint' && value >= 2n ** 64n);
  if (huge !== undefined) throw new OptionError(`a counter is at most 2^64-1, not ${String(huge)}`);
  values.forEach((value, at) => counters[how](start + at, value));
}

export const DATA_METHODS = {
  set: method({
    summary: 'Replaces one node of the operational datastore, and creates its ancestors.',
    params: { device: DEVICE, path: PATH, value: VALUE },
    call: ({ device, path, value }, control) =>
      paced(control.device(device), (target) => target.set(path, value)),
  }),
  merge: method({
    summary: 'Merges a value into one node of the operational datastore.',
    params: { device: DEVICE, path: PATH, value: VALUE },
    call: ({ device, path, value }, control) =>
      paced(control.device(device), (target) => target.merge(path, value)),
  }),
  delete: method({
    summary: 'Removes one node of the operational datastore, if it exists.',
    params: { device: DEVICE, path: PATH },
    call: ({ device, path }, control) => paced(control.device(device), (target) => target.delete(path)),
  }),
  edit: method({
    summary: 'Applies YANG Patch edits (RFC 8072), all or nothing.',
    kind: 'write',
    params: {
      device: DEVICE,
      edits: required(listOf(object<Edit>()), 'Each has an `operation`, a `target` and perhaps a `value`.'),
      datastore: DATASTORE,
    },
    call: ({ device, edits, ...options }, control) => control.device(device).edit(edits, options),
  }),
  configure: method({
    summary: 'Merges into the running datastore.',
    params: { device: DEVICE, config: required(object(), 'RFC 7951 JSON, from the top-level nodes down.') },
    call: ({ device, config }, control) => control.device(device).configure(config),
  }),
  get: method({
    summary: 'Reads a datastore.',
    kind: 'read',
    params: {
      device: DEVICE,
      path: optional(text, 'An RFC 8040 path.'),
      xpath: optional(text, 'An XPath filter.'),
      subtree: optional(object<Json>(), 'A subtree filter.'),
      datastore: DATASTORE,
      content: optional(oneOf('all', 'config', 'state'), '`all` by default.'),
    },
    result: required(object(), 'RFC 7951 JSON, from the top-level nodes down.'),
    call: ({ device, ...options }, control) => control.device(device).get(options),
  }),
  emit: method({
    summary: 'Puts a YANG notification on the NETCONF stream.',
    params: {
      device: DEVICE,
      notification: required(text, 'The path of the notification.'),
      value: optional(object(), 'Its members.'),
      stream: optional(text, 'Another stream to put it on as well.'),
    },
    call: ({ device, notification, value, stream }, control) =>
      paced(control.device(device), (target) => target.emit(notification, value, { stream })),
  }),
  addStream: method({
    summary: 'Adds an event stream.',
    params: {
      device: DEVICE,
      name: required(text, 'The name of the stream.'),
      description: optional(text, 'Shown in the list of streams.'),
      logSize: optional(whole, 'How many events are kept for replay; 256 by default.'),
    },
    call: ({ device, ...stream }, control) => control.device(device).addStream(stream),
  }),
  removeStream: method({
    summary: 'Removes an event stream.',
    params: { device: DEVICE, name: required(text, 'The name of the stream.') },
    call: ({ device, name }, control) => control.device(device).removeStream(name),
  }),
};

export const COUNTER_METHODS = {
  setRate: method({
    summary: 'Makes a counter rise by itself, from its present value.',
    params: { device: DEVICE, path: PATH, perSecond: required(number, 'The increase each second.') },
    call: ({ device, path, perSecond }, control) =>
      paced(control.device(device), (target) => target.setRate(path, perSecond)),
  }),
  counters: method({
    summary: 'Binds counters, so that one call can change many. Those that do not exist start at zero.',
    params: { device: DEVICE, paths: required(listOf(text), 'The paths of counter leaves.') },
    result: required(record({ id: whole }), 'The `id` for the methods below.'),
    call: async ({ device, paths }, control) =>
      control.counters.add(await control.device(device).counters(paths)),
  }),
  setCounters: method({
    summary: 'Gives bound counters new values.',
    params: COUNTER_VALUES,
    call: ({ counters, values, start = 0 }, control) =>
      change(control.counters.get(counters), 'set', start, values),
  }),
  addCounters: method({
    summary: 'Adds to bound counters. They wrap at 2^64.',
    params: COUNTER_VALUES,
    call: ({ counters, values, start = 0 }, control) =>
      change(control.counters.get(counters), 'add', start, values),
  }),
  getCounters: method({
    summary: 'Reads bound counters.',
    kind: 'read',
    params: { counters: COUNTERS },
    result: required(listOf(text), 'The values as strings, in the order of the paths.'),
    call({ counters: id }, control) {
      const counters = control.counters.get(id);
      return Array.from({ length: counters.length }, (_, at) => String(counters.get(at)));
    },
  }),
  releaseCounters: method({
    summary: 'Unbinds counters, which keep their values.',
    params: { counters: COUNTERS },
    call({ counters }, control) {
      control.counters.get(counters).release();
      control.counters.delete(counters);
    },
  }),
};
