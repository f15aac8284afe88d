import type { Conditions, Load } from '../harness/load.js';
import { fleetLoad, largeFleetLoad } from './fleet.js';
import { hostShareLoad } from './host-share.js';
import { latencyLoad, snapshotLatencyLoad } from './latency.js';
import { onChangeLoad, scaleLoad } from './on-change.js';
import { partitionLoad } from './partition.js';
import { encodingsLoad, periodicLoad } from './periodic.js';
import { saturationLoad } from './saturation.js';
import { workersLoad } from './workers.js';

/** In the order that they run. */
export function allLoads(conditions: Conditions): Load[] {
  return [
    periodicLoad,
    encodingsLoad,
    onChangeLoad,
    scaleLoad,
    fleetLoad,
    largeFleetLoad,
    hostShareLoad,
    saturationLoad,
    latencyLoad,
    snapshotLatencyLoad,
    workersLoad,
    partitionLoad,
  ].map((make) => make(conditions));
}
