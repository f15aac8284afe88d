import { NETCONF_STREAM, type StreamSpec } from '@yangcast/workers';
import type { StreamOptions } from '../api/device.js';
import { OptionError } from '../errors.js';
import { checkArray, checkNames, checkText, wholeNumber } from '../option-checks.js';

const DEFAULT_LOG_SIZE = 256;

const ONLY_NETCONF: readonly StreamSpec[] = [
  { name: NETCONF_STREAM, description: 'Every event of the device', logSize: DEFAULT_LOG_SIZE },
];

export function streamSpec(options: StreamOptions): StreamSpec {
  checkNames(options, ['name', 'description', 'logSize'], 'stream.');
  const { name, description } = options;
  checkText('stream.name', name);
  if (description) checkText('stream.description', description);
  return {
    name,
    description,
    logSize: wholeNumber('stream.logSize', options.logSize, DEFAULT_LOG_SIZE, 0, 2 ** 24),
  };
}

/** NETCONF, and the device's own. */
export function streamSpecs(streams: readonly StreamOptions[] | undefined): readonly StreamSpec[] {
  if (!streams) return ONLY_NETCONF;
  checkArray('streams', streams);
  const specs = streams.map(streamSpec);
  const repeated = specs.find(({ name }, at) => specs.findIndex((other) => other.name === name) < at);
  if (repeated) throw new OptionError(`the stream '${repeated.name}' is named twice`);
  return specs.some(({ name }) => name === NETCONF_STREAM) ? specs : [...ONLY_NETCONF, ...specs];
}
