import { setTimeout as sleep } from 'node:timers/promises';
import { LOST, PLAIN, PRODUCT, timing, type Conditions, type Load, type Variant } from '../harness/load.js';
import { Sink } from '../harness/sink.js';
import { atMost, provided } from '../harness/verdicts.js';
import { formatNumber } from '../output/numbers.js';
import { plainChanges } from '../senders/plain.js';
import { productChanges } from '../senders/product.js';
import type { ChangeSender } from '../senders/sender.js';
import { interfaces } from '../workloads/interfaces.js';
import { routeModel } from '../workloads/routes.js';
import { ENTRIES, type StartChanges } from './on-change.js';
import { OpenLoop } from './open-loop.js';
import { MISSING_ROUTES, routeCount, RouteSnapshot, SNAPSHOT_TIME } from './snapshot.js';

const RATE = { key: 'perSecond', label: 'changes a second' };
/** V8 sizes a heap by what has passed through it, and faults the new pages in once. */
const WARM_UP_CHANGES = 400_000;

async function warmLoop(
  sender: ChangeSender,
  sink: Sink,
  perSecond: number,
  conditions: Conditions,
): Promise<OpenLoop> {
  const { warmUpMs } = timing(conditions);
  const loop = new OpenLoop(sender, sink, perSecond, warmUpMs);
  await loop.during(() => sleep(conditions.quick ? warmUpMs : (1000 * WARM_UP_CHANGES) / perSecond));
  return loop;
}

export function latencyLoad(conditions: Conditions): Load {
  const { measureMs } = timing(conditions);
  const variant = (name: string, start: StartChanges): Variant => ({
    name,
    async measure(perSecond) {
      const sink = await Sink.open();
      const sender = await start(sink.port);
      const loop = await warmLoop(sender, sink, perSecond, conditions);
      const latencies = await loop.during(() => sleep(measureMs));
      await sender.close();
      return { ...latencies, perSecond, lost: loop.lost };
    },
  });
  return {
    name: 'latency',
    workload: `The on-change load, open-loop, at half of ${PRODUCT}'s highest rate`,
    atHalfRate: true,
    metrics: [
      { key: 'p50', label: 'p50 ms' },
      { key: 'p90', label: 'p90 ms' },
      { key: 'p99', label: 'p99 ms' },
      { key: 'p999', label: 'p99.9 ms' },
      { key: 'max', label: 'longest ms' },
      RATE,
      LOST,
    ],
    variants: [
      variant(PRODUCT, (port) => productChanges(port, { entries: ENTRIES })),
      variant(PLAIN, (port) => plainChanges(port, interfaces(ENTRIES))),
    ],
    judge(figures) {
      const verdict = atMost('p99 at half the highest rate', figures(PRODUCT, 'p99'), 5, ' ms');
      return [provided(figures(PRODUCT, 'lost') === 0, 'changes were lost', verdict)];
    },
  };
}

export function snapshotLatencyLoad(conditions: Conditions): Load {
  const { measureMs } = timing(conditions);
  const { yang, origin } = routeModel(conditions.yang);
  const routes = `${formatNumber(routeCount(conditions))} routes`;
  const measure: Variant['measure'] = async (perSecond) => {
    const sink = await Sink.open();
    const sender = await productChanges(sink.port, { entries: ENTRIES }, { yang });
    const first = await RouteSnapshot.load(sender.router, conditions);
    const loop = await warmLoop(sender, sink, perSecond, conditions);
    // The first snapshot of a process takes the hot code down new paths, and V8 compiles it again.
    const cold = await loop.during(() => first.send(sender));
    const { missingRoutes } = await first.outcome();
    const snapshot = await first.again();
    const without = await loop.during(() => sleep(measureMs));
    const during = await loop.during(() => snapshot.send(sender));
    const outcome = await snapshot.outcome();
    await sender.close();
    return {
      p99Without: without.p99,
      p99During: during.p99,
      p99First: cold.p99,
      snapshotMs: outcome.snapshotMs,
      missingRoutes: missingRoutes + outcome.missingRoutes,
      perSecond,
      lost: loop.lost,
    };
  };
  return {
    name: 'snapshot-latency',
    workload: `The latency load on a router with ${routes} of ${origin}, before and while it sends them`,
    atHalfRate: true,
    metrics: [
      { key: 'p99Without', label: 'p99 ms without' },
      { key: 'p99During', label: 'p99 ms during' },
      { key: 'p99First', label: 'p99 ms during the first' },
      SNAPSHOT_TIME,
      RATE,
      MISSING_ROUTES,
      LOST,
    ],
    variants: [{ name: PRODUCT, maxRounds: 3, measure }],
    judge(figures) {
      const ratio = (key: string): number => figures(PRODUCT, key) / figures(PRODUCT, 'p99Without');
      const whole = figures(PRODUCT, 'lost') + figures(PRODUCT, 'missingRoutes') === 0;
      return [
        atMost(`p99 while ${routes} are sent, against without`, ratio('p99During'), 10, '×'),
        atMost("The same for a process's first snapshot", ratio('p99First'), 10, '×'),
      ].map((verdict) => provided(whole, 'changes or routes were lost', verdict));
    },
  };
}
