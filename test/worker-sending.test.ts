import type { DeviceOptions, PublisherOptions } from '@yangcast/engine';
import { describe, expect, it, vi } from 'vitest';
import {
  configOf,
  flatten,
  kinds,
  lab,
  onChange,
  periodic,
  SN,
} from '../packages/engine/src/testing/harness.js';
import { freePort, hasNativeSockets, startReceiver } from '../packages/transport-udp/src/testing/harness.js';
import {
  box,
  crash,
  eventually,
  expectBalanced,
  LABEL,
  REAL_TIME,
  sabotage,
  saboteur,
} from './testing/rig.js';

const moduleOf = (source: string) => ({ module: `data:text/javascript,${encodeURIComponent(source)}` });

/** A device whose worker sends to a receiver on loopback, which takes the real clock and the built-in transport. */
async function sending(
  subscriptions: object[],
  device: Partial<DeviceOptions> = {},
  options: PublisherOptions = {},
  udp = {},
) {
  const { receiver, messages, port } = await startReceiver();
  const config = configOf(subscriptions, {}, { 'remote-port': port, ...udp });
  const rig = await lab(
    { data: box({ label: 'first' }), config, ...device },
    { ...REAL_TIME, transport: undefined, ...options, pool: { workers: 1, ...options.pool } },
  );
  const heard = () => messages.map(({ payload }) => flatten(JSON.parse(payload.toString())));
  const arrived = async () => {
    await rig.publisher.flush();
    await receiver.drain();
    return heard();
  };
  return { ...rig, config, receiver, messages, heard, arrived };
}

describe('a worker', () => {
  it("sends while the host's thread is busy", async () => {
    const { publisher } = await sending([periodic(LABEL, 1)]);
    const target = publisher.stats().sent + 10;
    for (const end = Date.now() + 30_000; publisher.stats().sent < target && Date.now() < end;);
    expect(publisher.stats().sent).toBeGreaterThanOrEqual(target);
  });

  it('has sent all by the end of a flush, and shows its receivers in /subscriptions', async () => {
    const { router, arrived } = await sending([onChange(LABEL)]);
    router.set(LABEL, 'second');
    expect(kinds(await arrived())).toEqual(['subscription-started', 'push-update', 'push-change-update']);
    const path = `/${SN}subscriptions/subscription=1/receivers/receiver=a`;
    expect(JSON.stringify(await router.get({ path }))).toMatch(/"sent-event-records":"2".*"state":"active"/);
  });

  it('tells the host of each wire fault', async () => {
    const onFault = vi.fn();
    const udp = { faults: { seed: 1, loss: 1, onFault } };
    const { publisher, arrived } = await sending([onChange(LABEL)], {}, { udp });
    expect(await arrived()).toEqual([]);
    expect(onFault).toHaveBeenCalledTimes(2);
    expect(publisher.stats().udp).toMatchObject({ messages: 2, datagrams: 0, faults: { loss: 2 } });
  });

  it.runIf(hasNativeSockets)('shares a fixed source port with the others', async () => {
    const port = await freePort();
    const rig = await sending([onChange(LABEL)], {}, { pool: { workers: 2 } }, { 'local-port': port });
    await rig.publisher.addDevice({ name: 'r2', config: rig.config });
    await rig.arrived();
    expect(rig.messages.map(({ sourcePort }) => sourcePort)).toEqual(Array(4).fill(port));
  });

  it('makes a writer wait for a slow link, so that no change is dropped', async () => {
    const egress = { rate: '20mbit', receiverQueueBytes: 400_000 };
    const { publisher, router } = await sending(
      [onChange(LABEL)],
      {},
      { egress, pool: { highWaterMark: 50 } },
    );
    for (let change = 0; change < 3000; change++) if (!router.set(LABEL, `${change}`)) await router.ready();
    await publisher.flush();
    expect(publisher.stats()).toMatchObject({ sent: 3002, suspensions: 0 });
  });
});

describe('a worker that sends and crashes', () => {
  it('goes on with the next Message ID, and resyncs', async () => {
    const { publisher, receiver, arrived } = await sending([onChange(LABEL)], { behaviours: saboteur() });
    await publisher.flush();
    await crash(publisher);
    expect(kinds(await arrived())).toEqual(['subscription-started', 'push-update', 'push-update']);
    expect(receiver.stats()).toMatchObject({ missing: 0, duplicates: 0 });
  });

  it('counts what waited as lost, and starts the receiver afresh', async () => {
    const device = { behaviours: saboteur() };
    const { publisher, router, heard } = await sending([onChange(LABEL)], device, {
      egress: { rate: '80kbit' },
    });
    for (let change = 0; change < 2000; change++) router.set(LABEL, `${change}`);
    await router.get();
    await crash(publisher);
    await eventually(() => expect(heard().at(-1)['datastore-contents']).toEqual(box({ label: '1999' })));
    expect(heard().at(-2).kind).toBe('subscription-started');
    await publisher.close();
    expect(publisher.stats().dropped['shard-lost']).toBeGreaterThan(0);
    expectBalanced(publisher.stats());
  });

  it('leaves it to the host to tell the receivers, when it is lost for good', async () => {
    const onError = vi.fn();
    const options = { pool: { recovery: false }, onError };
    const { publisher, heard } = await sending([onChange(LABEL)], { behaviours: saboteur() }, options);
    await publisher.flush();
    sabotage('r1', 'exit');
    await eventually(() => expect(heard().at(-1).kind).toBe('subscription-terminated'));
    expect(onError).toHaveBeenCalledOnce();
    expect(publisher.ledger()).toEqual([]);
  });
});

it('restarts a stuck shard without the behaviours that held it', async () => {
  const { publisher, warnings, arrived } = await sending(
    [onChange(LABEL)],
    {},
    { pool: { stuckTimeout: '1s' } },
  );
  const behaviours = [moduleOf('export default (device) => device.after(1, () => { for (;;); })')];
  await publisher.addDevice({ name: 'spinner', behaviours });
  await eventually(() => expect(warnings).toHaveLength(2));
  expect(warnings).toEqual([
    'shard 0 is stuck: a behaviour has not returned for 1 s (pool.stuckTimeout)',
    'spinner: a behaviour did not return, so the device goes on without its behaviours',
  ]);
  publisher.device('r1')!.set(LABEL, 'after');
  expect(JSON.stringify((await arrived()).at(-1))).toContain('after');
  expect(publisher.stats().shards[0]).toMatchObject({ state: 'running', restarts: 1, hangs: 1 });
});

it('warns that --max-old-space-size overrides pool.maxMemoryMb', async () => {
  vi.stubEnv('NODE_OPTIONS', '--max-old-space-size=2048');
  const { warnings } = await lab({}, { pool: { workers: 1, maxMemoryMb: 256 } }).finally(() =>
    vi.unstubAllEnvs(),
  );
  expect(warnings).toEqual([expect.stringMatching(/--max-old-space-size.*pool.maxMemoryMb/)]);
});
