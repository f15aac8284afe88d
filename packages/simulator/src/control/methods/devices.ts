import { OptionError } from '@yangcast/engine';
import type { BehaviourOptions, ModelOptions, PartitionOptions, StreamOptions } from '@yangcast/engine';
import { generateData } from '../../generate/index.js';
import { findDevices } from '../inspection.js';
import { DEVICE, listOf, method, number, object, optional, record, required } from '../method.js';
import { flag, text, whole, type Type } from '../method.js';

const modules = record({
  paths: listOf(text),
  modules: listOf(text),
  texts: listOf(text),
}) as Type<ModelOptions>;
const YANG = optional(modules, 'The modules; by default those of `--yang` and `--module`.');
const CONTENTS = {
  yang: YANG,
  data: optional(object(), 'The operational data.'),
  config: optional(object(), 'The running configuration. Its subscriptions start with the device.'),
  rates: optional(object<Record<string, number>>(), 'The increase each second, by the path of a counter.'),
};

export const DEVICE_METHODS = {
  addDevice: method({
    summary: 'Starts a device.',
    params: {
      name: required(text, 'A name that no other device has.'),
      ...CONTENTS,
      template: optional(whole, 'The id of a template. `data`, `config` and `rates` are merged over it.'),
      address: optional(text, 'The source address of its datagrams.'),
      publisherId: optional(whole, 'The Publisher ID of its first receiver instance.'),
      rateScale: optional(number, 'Multiplies the rate of every counter.'),
      stagger: optional(number, 'The part of a period that its first periodic update waits.'),
      clockSkew: optional(number, 'Milliseconds that its time stamps are ahead.'),
      streams: optional(listOf(object<StreamOptions>()), 'Event streams besides NETCONF.'),
      behaviours: optional(
        listOf(object<BehaviourOptions>()),
        'Each has a `name` or a `module`, and `options`.',
      ),
      seed: optional(whole, 'Decides the random numbers of its behaviours.'),
      partition: optional(object<PartitionOptions>(), 'The `lists` to spread over all workers.'),
    },
    async call({ template, ...options }, { run, templates }) {
      await run.addDevice(
        template === undefined ? options : { ...options, template: templates.get(template) },
      );
    },
  }),
  createTemplate: method({
    summary: 'Loads contents once, for any number of devices to share.',
    params: CONTENTS,
    result: required(record({ id: whole }), 'The `id` for `addDevice`.'),
    call: async (options, { publisher, templates }) => templates.add(await publisher.createTemplate(options)),
  }),
  generateData: method({
    summary: 'Makes plausible data for any modules.',
    kind: 'read',
    params: {
      yang: YANG,
      seed: optional(whole, 'The same seed gives the same data.'),
      listSize: optional(whole, 'The entries of each list.'),
      listSizes: optional(object<Record<string, number>>(), 'The entries of lists, by schema path.'),
    },
    result: required(
      record({ data: object(), rates: object() }),
      '`data` and `rates` for a device or template.',
    ),
    call({ yang, seed = 1, ...options }, { run: { parts } }) {
      const now = Math.floor(parts.clock.now());
      const { data, rates } = generateData(yang ?? parts.yang ?? {}, {
        ...options,
        seed,
        now,
        onWarning: parts.warn,
      });
      return { data, rates };
    },
  }),
  devices: method({
    summary: 'Lists the devices: those of the scenario, up or down, and then those that were added.',
    kind: 'read',
    params: {
      search: optional(text, 'A part of the name or address, in any case.'),
      offset: optional(whole, 'How many to skip.'),
      limit: optional(whole, 'The most to list; all by default.'),
    },
    result: required(
      record({ total: whole, devices: listOf(record({ name: text, address: text, up: flag, added: flag })) }),
      'The `total` that match, and `devices` with `name`, `address`, `up`, and `added` for one that is not of the scenario.',
    ),
    call: ({ search = '', offset = 0, limit = Infinity }, { run }) => findDevices(run, search, offset, limit),
  }),
  upgrade: method({
    summary: 'Moves a device to other modules.',
    params: {
      device: DEVICE,
      yang: required(modules, 'The new modules.'),
      data: optional(object(), 'Replaces the operational data, which must otherwise fit them.'),
    },
    call: ({ device, ...options }, control) => control.device(device).upgrade(options),
  }),
  remove: method({
    summary: 'Terminates the subscriptions of a device that `addDevice` started, and frees it.',
    params: { device: DEVICE },
    call({ device }, control) {
      if (control.run.isMember(device))
        throw new OptionError(`${device} belongs to the scenario; reboot and ramp take such a device down`);
      return control.device(device).remove();
    },
  }),
};
