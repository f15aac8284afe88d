import type { Conditions, Load } from '../harness/load.js';
import { fleetLoad } from './fleet.js';
import { latencyLoad, snapshotLatencyLoad } from './latency.js';
import { onChangeLoad, scaleLoad } from './on-change.js';
import { partitionLoad } from './partition.js';
import { encodingsLoad, periodicLoad } from './periodic.js';
import { workersLoad } from './workers.js';

/** In the order that they run. */
export function allLoads(conditions: Conditions): Load[] {
  return [
    periodicLoad,
    encodingsLoad,
    onChangeLoad,
    scaleLoad,
    fleetLoad,
    latencyLoad,
    snapshotLatencyLoad,
    workersLoad,
    partitionLoad,
  ].map((make) => make(conditions));
}
