import type { BehaviourDevice } from '@yangcast/engine';
import type { Schema } from '@yangcast/yang';

/**
 * Looks for a behaviour's nodes once for each schema and options, so that devices share the result. Where
 * `search` throws, the first device gets the error and the others undefined, so each shard warns once.
 */
export function oncePerSchema<Options, Found>(
  search: (first: BehaviourDevice, options: Options) => Found,
): (device: BehaviourDevice, options: Options) => Found | undefined {
  const results = new WeakMap<Schema, Map<string, Found | undefined>>();
  return (device, options) => {
    const { schema } = device;
    const byOptions = results.get(schema) ?? new Map<string, Found | undefined>();
    const key = JSON.stringify(options);
    if (!byOptions.has(key)) {
      results.set(schema, byOptions.set(key, undefined));
      byOptions.set(key, search(device, options));
    }
    return byOptions.get(key);
  };
}
