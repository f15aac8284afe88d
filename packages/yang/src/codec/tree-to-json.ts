import type { Scalar } from '../schema/leaf-type.js';
import type { InnerNode, SchemaNode } from '../schema/model.js';
import {
  Counter,
  Entry,
  type AnyValue,
  type CounterReader,
  type DataObject,
  type DataValue,
  type EntryList,
  type Json,
  type JsonObject,
} from '../tree/data.js';
import { DeviceValue } from '../tree/device-value.js';
import { NO_COUNTERS } from './encoder.js';
import { setMember } from './set-member.js';
import { dereferenced } from './value-type.js';

/** A node's children as RFC 7951 JSON, in schema order. The result shares nothing with the tree. */
export function treeToJson(
  node: InnerNode,
  data: DataObject,
  counters: CounterReader = NO_COUNTERS,
): JsonObject {
  const json: Record<string, Json> = {};
  for (const child of node.children) {
    const value = data[child.field];
    if (value !== undefined) setMember(json, child.member, valueToJson(child, value, counters));
  }
  return json;
}

/** One node's value as RFC 7951 JSON. An Entry gives a list of one. */
export function valueToJson(
  node: SchemaNode,
  value: DataValue | Entry,
  counters: CounterReader = NO_COUNTERS,
): Json {
  switch (node.kind) {
    case 'leaf': {
      if (value instanceof DeviceValue) return value.textFor(counters.identity);
      if (!(value instanceof Counter)) return copyScalar(value as Scalar);
      const count = counters.read(value.slot);
      return dereferenced(node.type).base.endsWith('64') ? String(count) : Number(count);
    }
    case 'leaf-list':
      return (value as readonly Scalar[]).map(copyScalar);
    case 'anydata':
    case 'anyxml':
      return structuredClone((value as AnyValue).json);
    case 'list': {
      const entries = value instanceof Entry ? [value] : (value as EntryList).toArray();
      return entries.map((entry) => treeToJson(node, entry.data, counters));
    }
    default:
      return treeToJson(node, value as DataObject, counters);
  }
}

function copyScalar(value: Scalar): Json {
  return typeof value === 'object' ? [null] : value;
}
