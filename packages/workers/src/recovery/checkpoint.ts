import type { Reminder, ShardDevice } from '../device/device.js';
import type { SavedStream } from '../device/event-stream.js';
import type { SavedLinks } from '../network/links.js';
import type { DeviceSpec, FeedTerms, ShardCommand } from '../protocol/commands.js';
import { pack } from '../protocol/packing.js';
import { Body } from '../protocol/reply.js';
import type { Job, Runtime } from '../runtime.js';
import { saveTree, type ItemSink } from './tree-items.js';

const ITEMS_PER_CHUNK = 2048;

/** The first item of a checkpoint. Each device follows: a `SavedDevice`, its two trees, its cells and a null. */
export type TemplateCommand = Extract<ShardCommand, { type: 'add-template' }>;

interface ShardState {
  readonly runtime: Runtime;
  readonly devices: ReadonlyMap<number, ShardDevice>;
  readonly templates: ReadonlyMap<number, { readonly command: TemplateCommand }>;
}

export interface SavedShard {
  readonly templates: readonly TemplateCommand[];
  readonly deviceCount: number;
}

export interface SavedDevice {
  readonly id: number;
  readonly spec: DeviceSpec;
  readonly origin: number;
  readonly streams: readonly SavedStream[];
  readonly lastEventSerial: number;
  readonly links: SavedLinks | undefined;
  readonly reminders: readonly Reminder[] | undefined;
  readonly bindings: readonly (readonly [block: number, paths: readonly string[]])[];
  readonly feeds: readonly (readonly [id: number, terms: FeedTerms])[];
}

/** Sends the shard's state as it is at this moment, in chunks that each unpack alone. It lives in memory only. */
export function* checkpointJob(shard: ShardState, request: number): Job {
  const { host, now } = shard.runtime;
  const { reply } = host;
  const devices = Array.from(shard.devices.values(), capture);
  const head: SavedShard = {
    templates: Array.from(shard.templates.values(), ({ command }) => command),
    deviceCount: devices.length,
  };
  const items: unknown[] = [head];
  const sink: ItemSink = {
    items,
    get full() {
      return items.length >= ITEMS_PER_CHUNK;
    },
  };
  const send = (flags: number): void => {
    const start = reply.bytes.length;
    reply.bytes.raw(pack(items.splice(0)));
    reply.body(request, flags, now, start);
  };
  for (const save of devices) {
    for (const saving = save(sink); !saving.next().done; yield) send(Body.moreBytes);
  }
  send(Body.snapshot);
}

/** Takes hold of the immutable parts now, and leaves the work on them for later. */
function capture(device: ShardDevice): (sink: ItemSink) => Generator<void> {
  const { id, spec, lastEventSerial } = device;
  const { running, operational, counters, base, model } = device.stores;
  const streams = device.streams.map((stream) => stream.save());
  const links = device.keptLinks?.save();
  const reminders = device.reminders && [...device.reminders];
  const cells = counters.save(base.counters);
  const bindings = Array.from(device.bindings ?? [], ([block, { paths }]) => [block, paths] as const);
  const feeds = [...device.feeds.all]
    .filter(({ stalled, output }) => !stalled && output === device.runtime.host)
    .map((feed) => [feed.id, feed.terms] as const);

  return function* save(sink) {
    const { origin } = counters;
    const saved: SavedDevice = {
      id,
      spec,
      origin,
      streams: streams.map((stream) => stream()),
      lastEventSerial,
      links,
      reminders,
      bindings,
      feeds,
    };
    sink.items.push(saved);
    sink.identity = counters.identity;
    yield* saveTree(sink, model.schema.root, running, base.running);
    yield* saveTree(sink, model.schema.root, operational, base.operational);
    for (const cell of cells) {
      sink.items.push(cell);
      if (sink.full) yield;
    }
    sink.items.push(null);
    if (sink.full) yield;
  };
}
