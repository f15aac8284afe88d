import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPublisher, type DeviceOptions } from '@yangcast/engine';
import type { Conditions, Load, Variant } from '../harness/load.js';
import { peakResidentMib, sharedNow } from '../harness/meters.js';
import { atMost } from '../harness/verdicts.js';
import { formatNumber } from '../output/numbers.js';
import { senderOf } from '../senders/product.js';
import { routeModel } from '../workloads/routes.js';
import { MISSING_ROUTES, routeCount, RouteSnapshot, SNAPSHOT_TIME } from './snapshot.js';

const WORKERS = 2;
/** The monitor sees a hold-up only between two of its ticks. */
const MONITOR_MARGIN_MS = 5;

export function partitionLoad(conditions: Conditions): Load {
  const { yang, origin, list } = routeModel(conditions.yang);
  const variant = (name: string, workers: number, device: Partial<DeviceOptions>): Variant => ({
    name,
    maxRounds: 1,
    async measure() {
      const publisher = await createPublisher({ yang, pool: { workers } });
      const router = await publisher.addDevice({ name: 'r1', ...device });
      const start = sharedNow();
      const snapshot = await RouteSnapshot.load(router, conditions);
      await publisher.flush();
      const loadSeconds = (sharedNow() - start) / 1000;
      const delays = monitorEventLoopDelay({ resolution: 1 });
      delays.enable();
      await sleep(MONITOR_MARGIN_MS);
      await snapshot.send(senderOf(publisher));
      await sleep(MONITOR_MARGIN_MS);
      delays.disable();
      const outcome = await snapshot.outcome();
      await publisher.close();
      return { ...outcome, holdUpMs: delays.max / 1e6, loadSeconds, residentMib: peakResidentMib() };
    },
  });
  const variants = [
    variant('1 worker', 1, {}),
    ...(['joined', 'distributed'] as const).map((publishers) =>
      variant(`${WORKERS} workers, ${publishers}`, WORKERS, { partition: { lists: [list], publishers } }),
    ),
  ];
  return {
    name: 'partition',
    workload: `One router sends ${formatNumber(routeCount(conditions))} routes of ${origin}, at up to 1 Gbit/s`,
    metrics: [
      SNAPSHOT_TIME,
      { key: 'holdUpMs', label: 'longest event loop hold-up ms' },
      { key: 'loadSeconds', label: 'loading s' },
      { key: 'residentMib', label: 'peak MiB' },
      MISSING_ROUTES,
    ],
    variants,
    judge(figures) {
      const missing = variants.reduce((sum, { name }) => sum + figures(name, 'missingRoutes'), 0);
      return [atMost('Routes that did not arrive', missing, 0)];
    },
  };
}
