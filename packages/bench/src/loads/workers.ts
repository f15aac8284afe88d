import { createPublisher } from '@yangcast/engine';
import { LOST, timing, type Conditions, type Load, type Variant } from '../harness/load.js';
import { sharedNow } from '../harness/meters.js';
import { between, Sink } from '../harness/sink.js';
import { atLeast, provided } from '../harness/verdicts.js';
import { interfaces, INTERFACES } from '../workloads/interfaces.js';
import { configFor, onChange } from '../workloads/subscriptions.js';

const DEVICES = 8;
const ENTRIES = 200;
/** A single shard that works less of the time than this is not what limits the load. */
const SATURATED = 0.85;

/** A simulator that recomputes its state: every turn it writes all interfaces back, with one leaf changed. */
const RECOMPUTE = `export default (device, path) => {
  const state = device.get(path);
  let turn = 0;
  device.every(1, () => {
    state.interface[++turn % state.interface.length].description = 'turn ' + turn;
    device.set(path, state);
  });
};`;

function variant(name: string, workers: number, conditions: Conditions): Variant {
  const { warmUpMs, measureMs } = timing(conditions);
  const module = new URL(`data:text/javascript,${encodeURIComponent(RECOMPUTE)}`);
  return {
    name,
    async measure() {
      const sink = await Sink.open();
      const publisher = await createPublisher({ pool: { workers } });
      const startedAt = sharedNow();
      const config = configFor(sink, [onChange(`${INTERFACES}/interface/description`)]);
      const template = await publisher.createTemplate({ data: interfaces(ENTRIES).data, config });
      const behaviours = [{ module, options: INTERFACES }];
      await Promise.all(
        Array.from({ length: DEVICES }, (_, at) =>
          publisher.addDevice({ name: `r${at}`, template, behaviours }),
        ),
      );
      // A shard's load is a share of its whole life.
      const busySeconds = (): number =>
        (publisher.stats().shards.reduce((sum, { load }) => sum + load, 0) * (sharedNow() - startedAt)) /
        1000;
      // Each worker compiles its code for itself.
      const first = await sink.after(2 * warmUpMs);
      const busyBefore = busySeconds();
      const { messages, seconds, cpuSeconds } = between(first, await sink.after(measureMs));
      const shardLoad = (busySeconds() - busyBefore) / seconds / workers;
      await publisher.close();
      const lost = await sink.lost(publisher.stats().generated);
      return { perSecond: messages / seconds, shardLoad, cores: cpuSeconds / seconds, lost };
    },
  };
}

export function workersLoad(conditions: Conditions): Load {
  const [one, two] = ['1 worker', '2 workers'];
  return {
    name: 'workers',
    workload: `On each of ${DEVICES} devices a behaviour replaces ${ENTRIES} interfaces without pause; one leaf differs`,
    metrics: [
      { key: 'perSecond', label: 'notifications a second' },
      { key: 'shardLoad', label: 'shard load' },
      { key: 'cores', label: 'cores used' },
      LOST,
    ],
    variants: [variant(one, 1, conditions), variant(two, 2, conditions)],
    judge(figures) {
      const ratio = figures(two, 'perSecond') / figures(one, 'perSecond');
      const verdict = atLeast('Shard-bound rate, 2 workers against 1', ratio, 1.6, '×');
      return [provided(figures(one, 'shardLoad') >= SATURATED, 'the shard was not the limit', verdict)];
    },
  };
}
