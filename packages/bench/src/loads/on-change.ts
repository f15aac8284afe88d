import { FLOOR, LOST, PLAIN, PRODUCT, timing } from '../harness/load.js';
import type { Conditions, Load, Metric, Variant } from '../harness/load.js';
import { sharedNow } from '../harness/meters.js';
import { between, Sink, type Reading } from '../harness/sink.js';
import { atLeast, atMost } from '../harness/verdicts.js';
import { formatNumber } from '../output/numbers.js';
import { floorChanges, HAS_FLOOR } from '../senders/floor.js';
import { plainChanges } from '../senders/plain.js';
import { productChanges } from '../senders/product.js';
import type { ChangeSender } from '../senders/sender.js';
import { interfaces } from '../workloads/interfaces.js';

export const ENTRIES = 1000;
const BURST = 1024;
/** The most bursts that have been made and have not arrived. */
const WINDOW = 4;

const METRICS: readonly Metric[] = [
  { key: 'cpuUs', label: 'CPU µs per notification' },
  { key: 'perSecond', label: 'notifications a second' },
  LOST,
];

export type StartChanges = (port: number) => ChangeSender | Promise<ChangeSender>;

/** Makes changes as fast as the receiver takes them. */
function variant(name: string, conditions: Conditions, start: StartChanges, entries = ENTRIES): Variant {
  const { warmUpMs, measureMs } = timing(conditions);
  return {
    name,
    async measure() {
      const sink = await Sink.open();
      const sender = await start(sink.port);
      const announcements = await sender.made();
      await sink.until(announcements);
      let sequence = 0;
      const flood = async (milliseconds: number, atLeast = 0): Promise<Reading> => {
        const underWay: Promise<Reading>[] = [];
        for (const end = sharedNow() + milliseconds; sharedNow() < end || sequence < atLeast;) {
          sender.change(sequence, BURST);
          sequence += BURST;
          if (underWay.push(sink.until(announcements + sequence)) === WINDOW) await underWay.shift();
        }
        return sink.until(announcements + sequence);
      };
      // The first write to a path parses it, and the first pass collects what loading left behind.
      const first = await flood(warmUpMs, 2 * entries);
      const { messages, cpuSeconds, seconds } = between(first, await flood(measureMs));
      const lost = await sink.lost(announcements + sequence);
      await sender.close();
      return { cpuUs: (cpuSeconds * 1e6) / messages, perSecond: messages / seconds, lost };
    },
  };
}

export function onChangeLoad(conditions: Conditions): Load {
  const floor = variant(FLOOR, conditions, (port) => floorChanges(port, interfaces(ENTRIES), BURST));
  return {
    name: 'on-change',
    workload: 'One leaf a commit in a list of 1,000, dampening 0, as fast as the receiver takes them',
    metrics: METRICS,
    variants: [
      variant(PRODUCT, conditions, (port) => productChanges(port, { entries: ENTRIES })),
      variant(PLAIN, conditions, (port) => plainChanges(port, interfaces(ENTRIES))),
      ...(HAS_FLOOR ? [floor] : []),
    ],
    judge(figures) {
      const ratio = figures(PLAIN, 'cpuUs') / figures(PRODUCT, 'cpuUs');
      return [atLeast('Notifications per CPU second, against the plain script', ratio, 2, '×')];
    },
  };
}

export function scaleLoad(conditions: Conditions): Load {
  const [entries, bystanders] = conditions.quick ? [10_000, 1000] : [100_000, 10_000];
  const base = `${formatNumber(ENTRIES)} entries`;
  const long = `${formatNumber(entries)} entries`;
  const crowded = `${formatNumber(bystanders)} other subscriptions`;
  return {
    name: 'scale',
    workload: 'The on-change load spread over a long list, and beside subscriptions keyed to other entries',
    metrics: METRICS,
    variants: [
      variant(base, conditions, (port) => productChanges(port, { entries: ENTRIES })),
      variant(long, conditions, (port) => productChanges(port, { entries }), entries),
      variant(crowded, conditions, (port) => productChanges(port, { entries: ENTRIES, bystanders })),
    ].map((each) => ({ ...each, maxRounds: 3 })),
    judge: (figures) =>
      [long, crowded].map((name) =>
        atMost(`CPU with ${name}, against ${base}`, figures(name, 'cpuUs') / figures(base, 'cpuUs'), 2, '×'),
      ),
  };
}
