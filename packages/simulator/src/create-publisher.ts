import { existsSync } from 'node:fs';
import { createPublisher as createEngine, OptionError } from '@yangcast/engine';
import type { BehaviourOptions, Publisher, PublisherOptions } from '@yangcast/engine';
import { didYouMean } from '@yangcast/yang';
import { BEHAVIOUR_NAMES, BUILTIN_BEHAVIOURS, builtinNamed } from './behaviours/index.js';

/** Starts the shards and loads the modules. Every option has a default. */
export async function createPublisher(options: PublisherOptions = {}): Promise<Publisher> {
  if ((options as PublisherOptions | null)?.pool?.workers !== 0) checkNotBundled();
  const publisher = await createEngine(options);
  // The engine knows behaviours only as modules.
  const addDevice = publisher.addDevice.bind(publisher);
  publisher.addDevice = async (device) => {
    const behaviours = (device as typeof device | undefined)?.behaviours;
    return addDevice(
      Array.isArray(behaviours) ? { ...device, behaviours: behaviours.map(asModule) } : device,
    );
  };
  return publisher;
}

function asModule(behaviour: BehaviourOptions): BehaviourOptions {
  const { name, ...rest } = typeof behaviour === 'string' ? { name: behaviour } : { ...behaviour };
  if ((name === undefined) === (rest.module === undefined))
    throw new OptionError(`a behaviour needs either a name (${BEHAVIOUR_NAMES.join(', ')}) or a module`);
  if (name === undefined) return rest;
  const builtin = builtinNamed(name);
  if (!builtin) throw new OptionError(`there is no behaviour ${name}${hint(name, BEHAVIOUR_NAMES)}`);
  const known = Object.keys(builtin.options.properties);
  const unknown = Object.keys(rest.options ?? {}).find((option) => !known.includes(option));
  if (unknown !== undefined) throw new OptionError(`${name} has no option ${unknown}${hint(unknown, known)}`);
  checkNotBundled();
  return { ...rest, module: builtin.module };
}

function hint(name: string, known: string[]): string {
  return didYouMean(name, known) || `; there are ${known.join(', ')}`;
}

/** Workers and behaviours are files that lie beside this one, and a bundler leaves them behind. */
function checkNotBundled(): void {
  if (existsSync(new URL(BUILTIN_BEHAVIOURS['link-flaps'].module))) return;
  throw new Error(
    'yangcast cannot find its own files, so it must stay external to a bundle; esbuild takes --external:yangcast',
  );
}
