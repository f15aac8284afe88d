import { VERSION } from '../cli/version.js';
import { method, object, required, type Method } from './method.js';
import { COUNTER_METHODS, DATA_METHODS } from './methods/data.js';
import { DEVICE_METHODS } from './methods/devices.js';
import { FIGURE_METHODS } from './methods/figures.js';
import { FLEET_METHODS } from './methods/fleet.js';
import { SUBSCRIPTION_METHODS } from './methods/subscriptions.js';
import { TIME_METHODS } from './methods/time.js';

/** All methods, by topic. The checks of parameters and the OpenRPC description are made from it. */
const TABLE: Readonly<Record<string, Readonly<Record<string, Method>>>> = {
  Devices: DEVICE_METHODS,
  'Data and events': DATA_METHODS,
  Counters: COUNTER_METHODS,
  Subscriptions: SUBSCRIPTION_METHODS,
  Time: TIME_METHODS,
  'Steering a fleet': FLEET_METHODS,
  Figures: FIGURE_METHODS,
  Discovery: {
    'rpc.discover': method({
      summary: 'Describes these methods.',
      kind: 'read',
      params: {},
      result: required(object(), 'An OpenRPC document, as `yangcast drive --describe` prints it.'),
      call: () => describeMethods(),
    }),
  },
};

export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.values(TABLE).flatMap((each) => Object.entries(each)),
);

export function describeMethods(): object {
  return {
    openrpc: '1.3.2',
    info: { title: 'yangcast', version: VERSION },
    methods: Object.entries(TABLE).flatMap(([topic, methods]) =>
      Object.entries(methods).map(([name, { summary, params, result }]) => ({
        name,
        summary,
        tags: [{ name: topic }],
        paramStructure: 'by-name',
        // OpenRPC wants the required ones first.
        params: Object.entries(params)
          .map(([name, param]) => ({ name, ...param }))
          .sort((a, b) => Number(b.required) - Number(a.required)),
        result: {
          name: 'result',
          description: result?.description,
          schema: result?.required === false ? { oneOf: [result.schema, NULL] } : (result?.schema ?? NULL),
        },
      })),
    ),
  };
}

const NULL = { type: 'null' };
