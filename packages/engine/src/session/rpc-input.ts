import { inspect } from 'node:util';
import { SUBSCRIPTIONS } from '@yangcast/workers';
import {
  DataError,
  isJsonObject,
  parseTree,
  treeToJson,
  type InnerNode,
  type JsonObject,
  type Schema,
} from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import { FILTER_MEMBERS } from '../subscriptions/filter-spec.js';
import { SN, YP } from '../subscriptions/names.js';
import { orProblem } from '../subscriptions/plan.js';

/** An identity that the schema lacks is a thing the publisher does not support, and has its own error. */
const UNSUPPORTED = [
  ['encoding', `${SN}encoding-unsupported`],
  [`${YP}datastore`, `${YP}datastore-not-subscribable`],
  ...FILTER_MEMBERS.map((name) => [name, `${SN}filter-unsupported`] as const),
] as const;

/** Checks an RPC's input, bare or wrapped as RESTCONF or NETCONF has it, and returns it in canonical form. */
export function readInput(
  schema: Schema,
  rpc: 'establish-subscription' | 'modify-subscription',
  json: unknown,
): JsonObject {
  const node = (schema.root.byName.get(SN + rpc) as InnerNode).children.find(
    ({ kind }) => kind === 'input',
  ) as InnerNode;
  try {
    return treeToJson(node, parseTree(node, unwrapInput(json, rpc)));
  } catch (error) {
    const reason =
      error instanceof DataError && UNSUPPORTED.find(([leaf]) => error.path?.endsWith(`/${leaf}`))?.[1];
    if (!reason) throw error;
    const hints = reason === `${SN}filter-unsupported` ? { 'filter-failure-hint': error.detail } : {};
    throw new SubscriptionError(reason, error.detail, hints);
  }
}

/** A malformed id is a fault of the input, and not a subscription that is missing. */
export function checkId(id: unknown): number {
  if (typeof id === 'number') return id;
  if (id === undefined) throw new DataError('missing-element', "the subscription's 'id' is missing");
  throw new DataError('invalid-value', `a subscription's id is a number, not ${inspect(id)}`);
}

/** The input of a modify-subscription for this id, whichever it names itself. What is no object is left to be refused. */
export function withId(json: unknown, id: number): unknown {
  const input = unwrapInput(json, 'modify-subscription');
  return isJsonObject(input) ? { ...input, [`${SN}id`]: undefined, id } : input;
}

function unwrapInput(json: unknown, rpc: string): unknown {
  return isJsonObject(json) ? (json[`${SN}input`] ?? json[SN + rpc] ?? json) : json;
}

/** The parameters that /subscriptions can hold. A module may add others to the RPC alone, or drop some in an upgrade. */
export function listable(schema: Schema, parameters: JsonObject): JsonObject {
  const list = (schema.root.byName.get(SUBSCRIPTIONS) as InnerNode).byName.get('subscription') as InnerNode;
  const fits = ([name, value]: [string, unknown]): boolean =>
    !(orProblem(() => parseTree(list, { id: parameters.id, [name]: value })) instanceof Error);
  return Object.fromEntries(Object.entries(parameters).filter(fits));
}

/** The parameters after a modify-subscription. What it does not name stays (RFC 8641 §4.4.2), and a filter replaces any other. */
export function modified(parameters: JsonObject, input: JsonObject): JsonObject {
  const refilters = FILTER_MEMBERS.some((name) => name in input);
  const onStream = 'stream' in parameters;
  const foreign = Object.keys(input).find((name) => name.startsWith(onStream ? YP : 'stream-'));
  if (foreign)
    throw new DataError(
      'bad-element',
      `'${foreign}' does not apply to a subscription to ${onStream ? 'a stream' : 'a datastore'}`,
    );

  const triggers = [`${YP}periodic`, `${YP}on-change`];
  const trigger = triggers.find((name) => name in input);
  const replaced = [...(refilters ? FILTER_MEMBERS : []), ...(trigger ? triggers : [])];
  return {
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => !replaced.includes(name))),
    ...input,
    ...(trigger && {
      [trigger]: { ...(parameters[trigger] as JsonObject | undefined), ...(input[trigger] as JsonObject) },
    }),
  };
}
