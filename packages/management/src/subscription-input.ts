import { DataError, SubscriptionError, UnavailableError } from '@yangcast/engine';
import type { InnerNode, JsonObject, Schema, XmlElement } from '@yangcast/yang';
import { readClientXml } from './data/client-xml.js';
import { subscriptionRefusal } from './protocol-error.js';

export const SN = 'ietf-subscribed-notifications';
export const YP = 'ietf-yang-push';
export const ESTABLISH = `${SN}:establish-subscription`;
export const MODIFY = `${SN}:modify-subscription`;
export const RESYNC = `${YP}:resync-subscription`;

/** A bad value in one of these leaves has an error identity of its own. */
const UNSUPPORTED = [
  [/\/encoding$/, `${SN}:encoding-unsupported`],
  [/[/:]datastore$/, `${YP}:datastore-not-subscribable`],
  [/-(xpath|subtree)-filter$/, `${SN}:filter-unsupported`],
] as const;

const FILTER_REASONS = [`${YP}:on-change-unsupported`, `${YP}:unchanging-selection`];

export function partOf(schema: Schema, rpc: string, part: 'input' | 'output'): InnerNode {
  const { children } = schema.root.byName.get(rpc) as InnerNode;
  return children.find(({ kind }) => kind === part) as InnerNode;
}

/** The input of an RPC, from XML to RFC 7951 JSON. */
export function readXmlInput(schema: Schema, rpc: string, parameters: readonly XmlElement[]): JsonObject {
  try {
    return readClientXml(schema, partOf(schema, rpc, 'input'), parameters);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    const { path = '', detail } = error;
    const reason = UNSUPPORTED.find(([leaf]) => leaf.test(path))?.[1];
    if (!reason) throw error;
    const hints = reason.endsWith('filter-unsupported') ? { 'filter-failure-hint': detail } : {};
    const kind = path.includes('datastore') ? 'datastore' : 'stream';
    throw refusal(new SubscriptionError(reason, detail, hints), rpc, kind);
  }
}

export function subscriptionId(input: JsonObject): number {
  const id = input.id ?? input[`${SN}:id`] ?? input[`${YP}:id`];
  if (typeof id === 'number') return id;
  throw new DataError(
    id === undefined ? 'missing-element' : 'invalid-value',
    "'id' must be a subscription's number",
  );
}

/** Gives a refused establish, modify or resync its reason, and its hints their structure (RFC 8640 §7). */
export async function withHints<Result>(
  rpc: string,
  input: JsonObject,
  call: Promise<Result>,
): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    const refused = asRefusal(rpc, error);
    if (!refused) throw error;
    const onDatastore =
      Object.keys(input).some((name) => name.startsWith(`${YP}:`)) || refused.reason.startsWith(`${YP}:`);
    throw refusal(refused, rpc, onDatastore ? 'datastore' : 'stream');
  }
}

function asRefusal(rpc: string, error: unknown): SubscriptionError | undefined {
  if (error instanceof UnavailableError && rpc !== RESYNC)
    return new SubscriptionError(`${SN}:insufficient-resources`, error.message);
  if (!(error instanceof SubscriptionError)) return undefined;
  const { reason, detail } = error;
  if (!FILTER_REASONS.includes(reason)) return error;
  // on-change-unsupported is not derived from modify-subscription-error.
  const unfit = rpc === MODIFY && reason.endsWith(':on-change-unsupported');
  return new SubscriptionError(unfit ? `${SN}:filter-unsupported` : reason, detail, {
    'filter-failure-hint': detail,
  });
}

function refusal(error: SubscriptionError, rpc: string, kind: 'datastore' | 'stream'): Error {
  if (rpc === RESYNC) return subscriptionRefusal(error, { module: YP, name: 'resync-subscription-error' });
  const name = `${rpc.slice(rpc.indexOf(':') + 1)}-${kind}-error-info`;
  return subscriptionRefusal(error, { module: kind === 'datastore' ? YP : SN, name });
}
