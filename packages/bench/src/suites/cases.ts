import { Timers } from '@yangcast/common';
import { UdpNotifSender } from '@yangcast/transport-udp';
import {
  checkEdit,
  DeviceQueues,
  FeedIndex,
  Scheduler,
  Transaction,
  type Schedulable,
} from '@yangcast/workers';
import { ByteWriter, compileDataFilter, encoderFor, NO_COUNTERS } from '@yangcast/yang';
import type { Conditions } from '../harness/load.js';
import { Sink } from '../harness/sink.js';
import { formatNumber } from '../output/numbers.js';
import { descriptionFor, pickFor } from '../workloads/changes.js';
import { INTERFACES, pathOf } from '../workloads/interfaces.js';
import { datastoreOf } from './datastore.js';
import type { Case, SuiteName } from './suite.js';

function editLeaf(count: number): Case {
  const { root, counters, descriptions } = datastoreOf(count);
  let current = root;
  let sequence = 0;
  return {
    name: `one leaf in a list of ${formatNumber(count)}`,
    run() {
      const transaction = new Transaction(current, counters);
      transaction.write(pickFor(++sequence, descriptions), descriptionFor(sequence), 'replace');
      current = transaction.after;
    },
  };
}

function replaceEntry(): Case {
  const { schema, root, counters, entries } = datastoreOf(1000);
  let sequence = 0;
  return {
    name: 'check and replace an entry, one leaf different',
    run() {
      const entry = pickFor(++sequence, entries);
      entry.description = descriptionFor(sequence);
      const edit = checkEdit(schema, { operation: 'replace', target: pathOf(entry), value: entry }, false);
      new Transaction(root, counters).apply(edit);
    },
  };
}

function match(feeds: number): Case {
  const { schema, entries, descriptions } = datastoreOf(feeds);
  const index = new FeedIndex(schema.root);
  for (const [id, { name }] of entries.entries()) {
    const { selection } = compileDataFilter(schema, { xpath: `${INTERFACES}/interface[name='${name}']` });
    index.add({ id }, selection);
  }
  let sequence = 0;
  return {
    name: `one change against ${formatNumber(feeds)} keyed subscriptions`,
    run: () => void index.find([pickFor(++sequence, descriptions)]),
  };
}

function encode(): Case[] {
  const { schema, root, counters, descriptions } = datastoreOf(1000);
  const out = new ByteWriter();
  const updates = (['json', 'xml', 'cbor'] as const).map((encoding) => ({
    name: `1,000 interfaces in ${encoding.toUpperCase()}`,
    run(): void {
      out.length = 0;
      encoderFor(schema, encoding).writeObject(out, schema.root, root, counters.at(0));
    },
  }));
  const path = pickFor(1, descriptions);
  const edits = [
    { operation: 'replace', path, value: 'uplink', where: undefined, point: undefined },
  ] as const;
  const change = (): void => {
    out.length = 0;
    encoderFor(schema, 'json').writeEdits(out, edits, NO_COUNTERS);
  };
  return [...updates, { name: 'one edit in JSON', run: change }];
}

/** A queue that never runs empty. */
class Backlog implements Schedulable<Backlog> {
  parent = undefined;
  dependants = undefined;
  cycle = undefined;
  readonly servable = true;
  readonly dscp = 0;
  heapIndex = -1;
  startTag = 0;
  rank = 0;
  since = 0;

  constructor(
    readonly device: DeviceQueues<Backlog>,
    readonly weight: number,
    readonly order: number,
  ) {}
}

function pickQueue(devices: number): Case {
  const scheduler = new Scheduler<Backlog>();
  for (let device = 0; device < devices; device++) {
    const queues = new DeviceQueues<Backlog>();
    for (const weight of [1, 2, 3]) scheduler.offer(new Backlog(queues, weight, 3 * device + weight));
  }
  return {
    name: `next message of ${formatNumber(3 * devices)} waiting queues`,
    run() {
      const queue = scheduler.next();
      if (queue) scheduler.charge(queue, 1000);
    },
  };
}

function fireTimer(count: number): Case {
  const timers = new Timers();
  const repeatFrom = (due: number): void => void timers.set(due, () => repeatFrom(due + count));
  for (let due = 0; due < count; due++) repeatFrom(due);
  return { name: `next period of ${formatNumber(count)} timers`, run: () => void timers.fireNext(Infinity) };
}

async function send(): Promise<Case[]> {
  const { port } = await Sink.open();
  const sender = new UdpNotifSender();
  const fail = (cause: unknown): never => {
    throw new Error(`the send suite could not send: ${JSON.stringify(cause)}`);
  };
  const channel = sender.open({
    remoteAddress: '127.0.0.1',
    remotePort: port,
    publisherId: 1,
    onUp: () => undefined,
    onDown: ({ message }) => fail(message),
    onLost: ({ cause }) => fail(cause),
  });
  const sending = (name: string, count: number, bytes: number): Case => {
    const parts = [Buffer.alloc(bytes, ' ')];
    return {
      name,
      run() {
        for (let sent = 0; sent < count; sent++) channel.send(parts, 'json', 0, Infinity, 0);
        sender.flush();
      },
    };
  };
  return [
    sending('one message of 300 bytes', 1, 300),
    sending('100 messages of 300 bytes', 100, 300),
    sending('one message of 500 kB', 1, 500_000),
  ];
}

export const CASES: Readonly<Record<SuiteName, (conditions: Conditions) => Case[] | Promise<Case[]>>> = {
  edit: ({ quick }) => [editLeaf(1000), editLeaf(quick ? 10_000 : 100_000), replaceEntry()],
  match: ({ quick }) => [match(10), match(quick ? 1000 : 10_000)],
  encode,
  schedule: () => [pickQueue(1), pickQueue(30_000), fireTimer(30_000)],
  send,
};
