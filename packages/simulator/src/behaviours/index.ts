import { builtFileUrl } from '../built-file.js';
import { OPTION_SCHEMAS, type BehaviourName, type OptionsSchema } from './options.js';

interface BuiltinBehaviour {
  /** A URL, for `BehaviourOptions.module`. */
  readonly module: string;
  /** The JSON Schema of its options. */
  readonly options: OptionsSchema;
}

function builtin(name: BehaviourName): BuiltinBehaviour {
  return { module: builtFileUrl(`${name}.js`), options: OPTION_SCHEMAS[name] };
}

export const BUILTIN_BEHAVIOURS: Readonly<Record<BehaviourName, BuiltinBehaviour>> = {
  'link-flaps': builtin('link-flaps'),
  gauges: builtin('gauges'),
  'route-churn': builtin('route-churn'),
  alarms: builtin('alarms'),
};

export const BEHAVIOUR_NAMES = Object.keys(BUILTIN_BEHAVIOURS);

export function builtinNamed(name: string | undefined): BuiltinBehaviour | undefined {
  return Object.entries(BUILTIN_BEHAVIOURS).find(([known]) => known === name)?.[1];
}
