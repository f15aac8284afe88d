import { BoundedCache } from '@yangcast/common';
import {
  ByteWriter,
  encoderFor,
  NO_COUNTERS,
  parseTree,
  type Encoding,
  type InnerNode,
  type Schema,
} from '@yangcast/yang';
import type { JsonText } from '../protocol/commands.js';
import { SN } from './terms.js';

export type StateNotification =
  | `subscription-${'started' | 'modified' | 'suspended' | 'resumed' | 'completed' | 'terminated'}`
  | 'replay-completed';

/** The devices of a fleet mostly say the same, so each body is encoded once. */
const bodies = new WeakMap<Schema, BoundedCache<Uint8Array>>();

export function stateNotificationBody(
  schema: Schema,
  encoding: Encoding,
  name: StateNotification,
  members: JsonText,
): Uint8Array {
  let cache = bodies.get(schema);
  if (!cache) bodies.set(schema, (cache = new BoundedCache(256, (key) => encode(schema, key))));
  return cache.get(`${encoding}\n${name}\n${members}`);
}

function encode(schema: Schema, key: string): Uint8Array {
  const [encoding, name, members] = key.split('\n') as [Encoding, StateNotification, JsonText];
  const node = schema.root.byName.get(SN + name) as InnerNode;
  const out = new ByteWriter();
  encoderFor(schema, encoding).writeNode(out, node, parseTree(node, JSON.parse(members)), NO_COUNTERS);
  return out.take();
}
