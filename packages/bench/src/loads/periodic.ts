import type { Encoding } from '@yangcast/engine';
import { FLOOR, LOST, PLAIN, PRODUCT, timing } from '../harness/load.js';
import type { Conditions, Load, Metric, Variant, Verdict } from '../harness/load.js';
import { between, Sink } from '../harness/sink.js';
import { atLeast, atMost } from '../harness/verdicts.js';
import { floorUpdates, HAS_FLOOR } from '../senders/floor.js';
import { plainUpdates } from '../senders/plain.js';
import { productUpdates } from '../senders/product.js';
import type { Sender } from '../senders/sender.js';
import { interfaces, type Interfaces } from '../workloads/interfaces.js';

const ENTRIES = 1000;
/** Long enough for the plain script to keep up. */
const PERIOD_MS = 20;
const FLEET = { routers: 20, periodMs: 100 };
const BUSY = `${PRODUCT}, ${FLEET.routers} routers every ${FLEET.periodMs} ms`;
const WORKLOAD = `1,000 interfaces of 23 leaves, with 12 moving counters each, every ${PERIOD_MS} ms`;

const METRICS: readonly Metric[] = [
  { key: 'megabytesPerCpuSecond', label: 'MB per CPU second' },
  { key: 'cpuMs', label: 'CPU ms per update' },
  { key: 'kilobytes', label: 'kB per update' },
  LOST,
];

type Start = (port: number, workload: Interfaces, periodMs: number) => Sender | Promise<Sender>;

function variant(name: string, conditions: Conditions, start: Start): Variant {
  const { warmUpMs, measureMs } = timing(conditions);
  return {
    name,
    async measure() {
      const sink = await Sink.open();
      const sender = await start(sink.port, interfaces(ENTRIES), PERIOD_MS);
      // An update runs through most of the code only once, so it takes longer to get it compiled.
      const first = await sink.after(2 * warmUpMs);
      // A sender that falls behind also sends state notifications, which are short.
      const { segmented: updates, bytes, cpuSeconds } = between(first, await sink.after(measureMs));
      await sender.close();
      return {
        megabytesPerCpuSecond: bytes / 1e6 / cpuSeconds,
        cpuMs: (cpuSeconds * 1000) / updates,
        kilobytes: bytes / 1000 / updates,
        lost: await sink.lost(await sender.made()),
      };
    },
  };
}

function productIn(encoding: Encoding): Start {
  return (port, workload, periodMs) => productUpdates(port, workload, periodMs, encoding);
}

export function periodicLoad(conditions: Conditions): Load {
  return {
    name: 'periodic',
    workload: `${WORKLOAD}, in JSON`,
    metrics: METRICS,
    variants: [
      variant(PRODUCT, conditions, productIn('json')),
      variant(BUSY, conditions, (port, workload) =>
        productUpdates(
          port,
          workload,
          FLEET.periodMs,
          'json',
          { egress: { rate: 'unlimited' } },
          FLEET.routers,
        ),
      ),
      variant(PLAIN, conditions, plainUpdates),
      ...(HAS_FLOOR ? [variant(FLOOR, conditions, floorUpdates)] : []),
    ],
    judge(figures) {
      const ratio = (name: string): number =>
        figures(name, 'megabytesPerCpuSecond') / figures(PLAIN, 'megabytesPerCpuSecond');
      return [
        atLeast('Bytes per CPU second, against the plain script', ratio(PRODUCT), 12, '×'),
        atLeast(`The same with ${FLEET.routers} routers`, ratio(BUSY), 15, '×'),
      ];
    },
  };
}

export function encodingsLoad(conditions: Conditions): Load {
  const encodings = ['json', 'xml', 'cbor'] as const;
  return {
    name: 'encodings',
    workload: WORKLOAD,
    metrics: METRICS,
    variants: encodings.map((encoding) => variant(encoding.toUpperCase(), conditions, productIn(encoding))),
    judge: (figures) =>
      ['XML', 'CBOR'].map((name): Verdict => {
        const ratio = figures(name, 'cpuMs') / figures('JSON', 'cpuMs');
        return atMost(`CPU per ${name} update, against JSON`, ratio, 2, '×');
      }),
  };
}
