import { DataError, SubscriptionError } from '@yangcast/engine';
import { isJsonObject, type InnerNode, type JsonObject, type Schema, type XmlElement } from '@yangcast/yang';
import { readClientXml } from './data/client-xml.js';
import { subscriptionRefusal } from './protocol-error.js';

export const SN = 'ietf-subscribed-notifications';
export const YP = 'ietf-yang-push';

/** What cannot be read in these leaves is something that the publisher lacks, and has an error of its own. */
const UNSUPPORTED = [
  [/\/encoding$/, `${SN}:encoding-unsupported`],
  [/[/:]datastore$/, `${YP}:datastore-not-subscribable`],
  [/-(xpath|subtree)-filter$/, `${SN}:filter-unsupported`],
] as const;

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

/** Gives the hints of a refused establish-subscription or modify-subscription their structure (RFC 8640 §7). */
export async function withHints<Result>(rpc: string, input: unknown, call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    if (!(error instanceof SubscriptionError)) throw error;
    const onDatastore = isJsonObject(input) && Object.keys(input).some((name) => name.startsWith(`${YP}:`));
    throw refusal(error, rpc, onDatastore ? 'datastore' : 'stream');
  }
}

function refusal(error: SubscriptionError, rpc: string, kind: 'datastore' | 'stream'): Error {
  const name = `${rpc.slice(rpc.indexOf(':') + 1)}-${kind}-error-info`;
  return subscriptionRefusal(error, { module: kind === 'datastore' ? YP : SN, name });
}
