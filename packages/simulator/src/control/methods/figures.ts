import { sampleOf } from '../../ledger/series.js';
import { listOf, method, object, optional, required, text } from '../method.js';
import type { StatusView } from '../views.js';

const LATEST = 20;

export const FIGURE_METHODS = {
  stats: method({
    summary: 'Gives the totals of the publisher.',
    kind: 'read',
    params: {},
    result: required(object(), "The library's `stats()`: `generated`, `sent`, `dropped` by cause, and more."),
    call: (_, { publisher }) => publisher.stats(),
  }),
  ledger: method({
    summary: 'Tells what became of the messages of each receiver that has not ended.',
    kind: 'read',
    params: { device: optional(text, 'Only those of this device.') },
    result: required(
      listOf(object()),
      'Each row has `device`, `subscription`, `receiver`, `publisherId`, `generated`, `sent`, `bytes`, `dropped` and `suspensions`.',
    ),
    call({ device }, control) {
      const name = device === undefined ? undefined : control.device(device).name;
      return control.publisher.ledger().filter((row) => name === undefined || row.device === name);
    },
  }),
  series: method({
    summary: 'Gives the totals over time.',
    kind: 'read',
    params: {},
    result: required(listOf(object()), "The report's `series` so far."),
    call: (_, { run }) => run.parts.player.samples,
  }),
  status: method({
    summary: 'Gives what the console shows of the whole run.',
    kind: 'read',
    params: {},
    result: required(
      object(),
      'The present `sample` of the series, `clock`, `to`, `loss`, `groups`, `uptimeMs`, `workers` with their `busyMs`, and the latest `warnings` and `actions`.',
    ),
    call(_, { run, publisher, defaults }): StatusView {
      const { player, clock, loss, plan, warnings, createdAt } = run.parts;
      const stats = publisher.stats();
      const uptimeMs = performance.now() - createdAt;
      return {
        sample: sampleOf(stats, player.elapsed),
        clock: clock.virtual ? 'virtual' : 'real',
        to: defaults.to,
        loss: loss[0] ?? 0,
        groups: plan.groups.map((group) => ({ name: group.name, size: group.size, up: run.levelOf(group) })),
        uptimeMs,
        workers: stats.shards.map(({ state, devices, load }) => ({
          state,
          devices,
          busyMs: load * uptimeMs,
        })),
        warnings: [...warnings].slice(-LATEST),
        actions: run.actions.slice(-LATEST),
      };
    },
  }),
};
