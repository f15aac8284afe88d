import { createPublisher, DataError, VirtualClock, type Device } from '@yangcast/engine';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { MemoryTransport, YP } from '../packages/engine/src/testing/harness.js';
import { accessRules, editOf, filter, valueOf } from './testing/box-arbitraries.js';
import { afterEdits } from './testing/box-model.js';
import { BoxReceiver } from './testing/box-receiver.js';
import { BOX, BOX_MODULE, ROOT, tidy } from './testing/box-shape.js';

const FACTOR = Number(process.env.FUZZ_FACTOR ?? 1);
const seed = Number(process.env.FUZZ_SEED ?? 8641);
const LONGEST_DAMPENING_MS = 1000;

const scenarioIn = (datastore: 'running' | 'operational') => {
  const edit = editOf(datastore === 'running');
  const subscriber = fc.record({
    filter,
    user: fc.constantFrom('ops', 'ops', 'admin'),
    datastore: fc.constantFrom(datastore, 'operational' as const),
    dampening: fc.constantFrom(0, 0, 30, LONGEST_DAMPENING_MS / 10),
    encoding: fc.constantFrom('json' as const, 'xml' as const, 'cbor' as const),
  });
  const step = fc.oneof(
    { weight: 8, arbitrary: fc.record({ edits: fc.array(edit, { minLength: 1, maxLength: 1 }) }) },
    { weight: 4, arbitrary: fc.record({ edits: fc.array(edit, { minLength: 2, maxLength: 4 }) }) },
    { weight: 2, arbitrary: fc.record({ wait: fc.constantFrom(100, 400) }) },
    { weight: 2, arbitrary: fc.record({ rules: fc.option(accessRules) }) },
    { weight: 1, arbitrary: fc.record({ resync: fc.nat() }) },
  );
  return fc.record({
    datastore: fc.constant(datastore),
    first: valueOf(BOX, datastore === 'running'),
    subscribers: fc.array(subscriber, { minLength: 1, maxLength: 10, size: 'max' }),
    steps: fc.array(step, { maxLength: 24, size: 'max' }),
  });
};
const scenario = fc.oneof(scenarioIn('operational'), scenarioIn('operational'), scenarioIn('running'));

const boxOf = (tree: any) => ({ box: tree['m:box'] });

/** On-change shows an entry that holds a partitioned list even while nothing in it is selected. */
function withoutBarePorts({ box }: any) {
  const port = box?.port?.filter((entry: object) => Object.keys(entry).length > 1);
  return tidy(ROOT, { box: { ...box, port } }, true);
}

async function subscribe(
  router: Device,
  { filter, user, datastore, dampening, encoding }: any,
  lists?: string[],
) {
  const session = router.openSession({ user });
  const input = {
    [`${YP}datastore`]: `ietf-datastores:${datastore}`,
    [`${YP}datastore-${filter.xpath ? 'xpath' : 'subtree'}-filter`]: filter.xpath ?? filter.subtree,
    [`${YP}on-change`]: { 'dampening-period': dampening },
  };
  const subscription = await session.establish(input, { encoding }).catch((error: unknown) => {
    if (!lists || !String(error).includes('on a partitioned list')) throw error;
  });
  if (!subscription) return [];
  const receiver = new BoxReceiver(encoding, dampening === 0);
  subscription.sendTo(receiver);
  const check = async () => {
    const read = boxOf(await session.get({ datastore, ...filter }));
    const notifiable = tidy(ROOT, read, true, ({ counter }) => counter);
    const comparable = (tree: any) => (lists?.[1] ? withoutBarePorts(tree) : tree);
    expect(comparable(receiver.contents()), JSON.stringify(filter)).toEqual(comparable(notifiable));
  };
  return [{ subscription, dampening, check }];
}

/** The plainest edits go through the queued calls, which have a path of their own. */
async function write(router: Device, edits: any[], datastore: 'running' | 'operational') {
  const [{ operation, target, value }] = edits;
  const queued = datastore === 'operational' && edits.length === 1;
  if (queued && operation === 'replace') router.set(target, value);
  else if (queued && operation === 'merge') router.merge(target, value);
  else if (queued && operation === 'remove') router.delete(target);
  else await router.edit(edits, { datastore });
}

it.each([
  { workers: 0, runs: 80 },
  { workers: 2, runs: 10 },
  { workers: 3, runs: 10, lists: ['/m:box/port'] },
  { workers: 2, runs: 10, lists: ['/m:box/port=a/vlan', '/m:box/port=b/vlan'] },
])(
  'a receiver that applies the sync and the patches holds what get returns, with $workers workers and $lists partitioned',
  { timeout: 60_000 * FACTOR },
  async ({ workers, runs, lists }) => {
    const clock = new VirtualClock();
    const publisher = await createPublisher({
      yang: { texts: [BOX_MODULE] },
      pool: { workers },
      egress: { rate: 'unlimited' },
      transport: () => new MemoryTransport(),
      clock,
    });
    onTestFinished(() => publisher.close());

    const mirrors = fc.asyncProperty(scenario, async ({ datastore, first, subscribers, steps }) => {
      const contents = { [datastore === 'running' ? 'config' : 'data']: { 'm:box': first } };
      const router = await publisher.addDevice({ name: 'r1', ...contents, partition: lists && { lists } });
      try {
        let model = tidy(ROOT, { box: first });
        const readers = (await Promise.all(subscribers.map((each) => subscribe(router, each, lists)))).flat();
        for (const step of steps) {
          if ('edits' in step) {
            const { data, refusal } = afterEdits(model, step.edits);
            expect(
              await write(router, step.edits, datastore).catch((error: unknown) =>
                error instanceof DataError ? error.tag : error,
              ),
            ).toBe(refusal);
            model = data;
          } else if ('rules' in step) {
            const target = '/ietf-netconf-acm:nacm';
            await write(router, [{ operation: 'replace', target, value: step.rules ?? {} }], 'running');
          } else if ('wait' in step) await clock.advance(step.wait);
          else await readers[step.resync % readers.length]?.subscription.resync();

          await publisher.flush();
          for (const store of new Set([datastore, 'operational'] as const)) {
            const stored = boxOf(await router.get({ datastore: store, path: '/m:box' }));
            expect(stored, 'nothing empty is stored').toEqual(tidy(ROOT, stored));
            expect(tidy(ROOT, stored, true)).toEqual(tidy(ROOT, model, true));
          }
          await Promise.all(readers.flatMap(({ dampening, check }) => (dampening === 0 ? [check()] : [])));
        }
        await clock.advance(LONGEST_DAMPENING_MS);
        await Promise.all(readers.map(({ check }) => check()));
      } finally {
        await router.remove();
      }
    });
    await fc.assert(mirrors, { numRuns: runs * FACTOR, seed: seed + workers });
    expect(publisher.stats().shards.map(({ restarts }) => restarts)).not.toContain(1);
  },
);
