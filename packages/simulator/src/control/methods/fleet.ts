import { OptionError, type DataTree, type Duration, type Edit } from '@yangcast/engine';
import { redirect } from '../../fleet/configuration.js';
import type { LoadedEvent } from '../../fleet/timeline.js';
import { linksOf } from '../inspection.js';
import { DEVICE, duration, flag, listOf, method, object, optional, record, required } from '../method.js';
import { text, whole, type Type } from '../method.js';

const chance: Type<number> = { schema: { type: 'number', minimum: 0, maximum: 1 } };
const devices: Type<number | string[]> = {
  schema: { type: ['integer', 'array'], minimum: 1, minItems: 1, items: { type: 'string' } },
};
const GROUP = optional(text, 'The name of a group; all groups by default.');
const OVER = optional<Duration>(duration, "Spreads the devices' turns evenly over this time.");
const TARGETS = {
  devices: optional(devices, 'Names, or the first so many of each group; all by default.'),
  group: GROUP,
  over: OVER,
};

export const FLEET_METHODS = {
  reboot: method({
    summary: 'Takes devices of the scenario down and boots them again.',
    params: { ...TARGETS, downtime: optional(duration, 'How long each stays down; 10s by default.') },
    call: ({ downtime, ...targets }, { run }) => run.play({ ...targets, reboot: { downtime } }),
  }),
  ramp: method({
    summary: 'Starts or stops devices of the scenario until so many of each group are up.',
    params: { devices: required(whole, 'At most the size of the group.'), group: GROUP, over: OVER },
    call: ({ devices, ...targets }, { run }) => run.play({ ...targets, ramp: { devices } }),
  }),
  setPeriod: method({
    summary: "Gives the scenario's periodic subscriptions a new period.",
    params: { period: required(duration, 'A multiple of 10ms.'), ...TARGETS },
    call: (event, { run }) => run.play(event),
  }),
  play: method({
    summary: 'Takes one of the other actions of a timeline, on many devices of the scenario.',
    params: {
      ...TARGETS,
      edit: optional(listOf(object<Edit>()), 'YANG Patch edits of the operational datastore.'),
      configure: optional(object<DataTree>(), 'Merged into the running datastore.'),
      emit: optional(object<LoadedEvent['emit']>(), 'A `notification`, its `value` and perhaps a `stream`.'),
      upgrade: optional(object<LoadedEvent['upgrade']>(), 'The new `yang`, and perhaps new `data`.'),
    },
    call({ configure, ...event }, { run, publisher }) {
      const [any] = publisher.devices();
      const { to } = run.parts.plan.settings;
      return run.play({
        ...event,
        configure: configure && any ? redirect(configure, any.schema, to) : configure,
      });
    },
  }),
  setLoss: method({
    summary: 'Changes the share of messages that are lost on the wire, as `--loss` sets it.',
    params: { loss: required(chance, 'From 0 to 1.') },
    call: ({ loss }, { run }) => void run.parts.loss.fill(loss),
  }),
  links: method({
    summary: 'Lists the interfaces of a device.',
    kind: 'read',
    params: { device: DEVICE },
    result: required(listOf(record({ name: text, up: flag })), 'Each has its `name` and whether it is `up`.'),
    async call({ device }, control) {
      // A device may show one port in several models.
      const byName = new Map((await linksOf(control.device(device))).map(({ name, up }) => [name, up]));
      return Array.from(byName, ([name, up]) => ({ name, up }));
    },
  }),
  setLink: method({
    summary: 'Takes a link down or brings it up, by its `oper-status`. In a topology, the other end follows.',
    params: {
      device: DEVICE,
      link: required(text, 'A name that `links` gives.'),
      up: required(flag, 'Its new state.'),
    },
    async call({ device: name, link, up }, control) {
      const device = control.device(name);
      const edits = (await linksOf(device))
        .filter((each) => each.name === link)
        .map(({ path, status }): Edit => ({
          operation: 'replace',
          target: path,
          value: up ? status.up : status.down,
        }));
      if (edits.length === 0) throw new OptionError(`${name} has no link '${link}'`);
      await device.edit(edits);
    },
  }),
};
