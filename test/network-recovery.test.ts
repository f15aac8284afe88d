import { createPublisher, VirtualClock, type DeviceOptions, type Publisher } from '@yangcast/engine';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BUILTIN_BEHAVIOURS } from '../packages/simulator/src/behaviours/index.js';
import { defaultInterfaces } from '../packages/simulator/src/generate/index.js';
import { runOnClock } from '../packages/simulator/src/run/run-scenario.js';
import { createRunClock } from '../packages/simulator/src/run/run-clock.js';
import { messagesIn, scratch, START } from './testing/command.js';
import { crash, saboteur } from './testing/rig.js';

const INTERFACES = 'ietf-interfaces:interfaces';
const ROUTES = `module rib { namespace "urn:rib"; prefix r; import ietf-inet-types { prefix inet; }
  container rib { config false; list route { key prefix; leaf prefix { type inet:ip-prefix; } } } }`;

describe('after a crash of the shard', () => {
  it('a link that flapped comes up, and withdrawn routes come back', async () => {
    const now = Date.parse(START);
    const clock = new VirtualClock(now);
    const publisher = await createPublisher({ clock, pool: { workers: 1, journalBytes: 1 } });
    onTestFinished(() => publisher.close());
    const { data, rates } = defaultInterfaces({ count: 1, seed: 1, now });
    const options = { interval: '1s', downTime: '1m' };
    const device: DeviceOptions = {
      name: 'r1',
      yang: { texts: [ROUTES], modules: ['rib', 'ietf-interfaces', 'iana-if-type'] },
      data: { ...data, 'rib:rib': { route: [{ prefix: '192.0.2.0/24' }] } },
      rates,
      behaviours: [
        { module: BUILTIN_BEHAVIOURS['link-flaps'].module, options },
        { module: BUILTIN_BEHAVIOURS['route-churn'].module, options },
        ...saboteur(),
      ],
    };
    const router = await publisher.addDevice(device);
    const look = async () => {
      const tree: any = await router.get({ xpath: `/${INTERFACES} | /rib:rib` });
      const [port] = tree[INTERFACES].interface;
      return {
        status: port['oper-status'],
        octets: port.statistics['in-octets'],
        routes: tree['rib:rib']?.route,
      };
    };
    await clock.advance('10s');
    // Enough writes for a checkpoint to take the place of the journal.
    for (let count = 0; count < 20; count++) {
      router.set(`/${INTERFACES}/interface=eth0/description`, String(count).repeat(2000));
      await publisher.flush();
    }
    await crash(publisher);
    const first = await look();
    expect(first).toMatchObject({ status: 'down', routes: undefined });
    const seen = [];
    for (let count = 0; count < 200; count++) seen.push(await clock.advance(500).then(look));
    expect(seen.at(-1)!.octets - first.octets).toBeGreaterThan(0);
    expect(seen.some(({ routes }) => routes)).toBe(true);
  });

  it.each([1, 1 << 20])(
    'a topology goes on as if nothing had happened (journal of %i)',
    async (journalBytes) => {
      const topology =
        'topology: { nodes: { x: , y: }, links: [{ endpoints: [x:a, y:a] }, { endpoints: [x:b, y:b] }] }';
      const { path } = scratch({ 'lab.yml': topology });
      const edit = (at: string, value: string) => ({
        at,
        devices: ['x'],
        edit: [{ operation: 'merge', target: `/${INTERFACES}/interface=a/oper-status`, value }] as const,
      });
      const flaps = { name: 'link-flaps', options: { interval: '4s', downTime: '2s', names: ['b'] } };
      const run = async (crashes: boolean) => {
        let publisher: Publisher | undefined;
        const { warnings } = await runOnClock(
          {
            ...{ clock: 'virtual', start: START, duration: '20s', burst: true, pcap: path('out.pcap') },
            topology: path('lab.yml'),
            pool: { workers: crashes ? 2 : 0, journalBytes },
            groups: [{ behaviours: [flaps] }],
            timeline: [edit('2500ms', 'down'), edit('9500ms', 'up')],
          },
          { onStart: (started) => (publisher = started) },
          (settings, signal) => {
            const clock = createRunClock(settings, signal);
            const waitUntil = async (time: number) => {
              await clock.waitUntil(time);
              if (!crashes || time !== settings.start + 5000) return;
              // It joins x on the first shard.
              await publisher!.addDevice({ name: 'r1', behaviours: saboteur() });
              await crash(publisher!);
            };
            return { ...clock, waitUntil };
          },
        );
        expect(warnings).toHaveLength(Number(crashes));
        return messagesIn(path('out.pcap'))
          .filter(({ kind, body }) => kind === 'push-update' && body.id === 1)
          .map(({ device, time, body }) => `${time} ${device} ${JSON.stringify(body['datastore-contents'])}`)
          .sort();
      };
      const undisturbed = await run(false);
      expect(undisturbed.filter((text) => text.includes('"down"')).length).toBeGreaterThan(14);
      expect(await run(true)).toEqual(undisturbed);
    },
  );
});
