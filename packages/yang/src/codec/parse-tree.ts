import { DataError } from '../errors.js';
import { didYouMean, parseJsonScalar } from '../schema/index.js';
import type { Scalar } from '../schema/leaf-type.js';
import type { InnerNode, LeafNode, SchemaNode } from '../schema/model.js';
import { isSecret } from '../schema/values/refusal.js';
import { AnyValue, Entry, EntryList, isEmptyObject, type DataObject, type DataValue } from '../tree/data.js';
import { joinEntries } from '../tree/join.js';
import { encodeKey, entryKey } from '../tree/keys.js';
import { locate } from './locate.js';
import { describe, isPlainObject, parseAny } from './parse-any.js';

export interface ParseOptions {
  /** Refuses state data. */
  readonly configOnly?: boolean;
  /** Takes two spellings of one key as one entry. Release 0.1.0 stored such pairs, of MAC addresses for one. */
  readonly joinsSpellings?: boolean;
  /** The path of the node that is read, with which the paths in errors start. */
  readonly at?: string;
}

/** Checks the RFC 7951 members of a root, container, list entry or operation, and builds the stored tree. */
export function parseTree(node: InnerNode, json: unknown, options: ParseOptions = {}): DataObject {
  try {
    return readMembers(node, json, options);
  } catch (error) {
    throw locate(error, options.at);
  }
}

/** The same for one node's value, which for a list is an array. Undefined if there is nothing to store. */
export function parseValue(
  node: SchemaNode,
  json: unknown,
  options: ParseOptions = {},
): DataValue | undefined {
  try {
    return readValue(node, json, options);
  } catch (error) {
    throw locate(error, options.at);
  }
}

/** The data node that a member names. */
export function dataChild(node: InnerNode, member: string): SchemaNode {
  const child = node.byName.get(member);
  if (!child)
    throw new DataError(
      'unknown-element',
      `no node is named ${JSON.stringify(member)}${suggestChild(node, member)}`,
    );
  if (child.kind === 'rpc' || child.kind === 'action' || child.kind === 'notification') {
    throw new DataError('unknown-element', `the ${child.kind} '${member}' is not data`);
  }
  return child;
}

function suggestChild({ children }: InnerNode, member: string): string {
  const name = member.slice(member.indexOf(':') + 1);
  const namesake = children.find((child) => child.name === name);
  if (namesake) return `; did you mean "${namesake.member}"?`;
  return didYouMean(
    member,
    children.map((child) => child.member),
  );
}

function readValue(node: SchemaNode, json: unknown, options: ParseOptions): DataValue | undefined {
  if (options.configOnly && !node.config && node.kind !== 'root') {
    throw new DataError('invalid-value', 'this is state data (config false), which cannot be configured');
  }
  switch (node.kind) {
    case 'leaf':
      return parseJsonScalar(node, json);
    case 'leaf-list':
      return readLeafList(node, json, options);
    case 'list':
      return readList(node, json, options);
    case 'anydata':
      return new AnyValue(parseAny(expectObject(json)));
    case 'anyxml':
      return new AnyValue(parseAny(json));
    default: {
      const data = readMembers(node, json, options);
      return node.presence || !isEmptyObject(data) ? data : undefined;
    }
  }
}

function readMembers(node: InnerNode, json: unknown, options: ParseOptions): DataObject {
  const members = expectObject(json);
  const data: Record<string, DataValue> = {};
  for (const member in members) {
    const given = members[member];
    if (given === undefined || member.startsWith('@')) continue;
    const child = dataChild(node, member);
    try {
      if (member !== child.member && Object.hasOwn(members, child.member)) {
        throw new DataError('bad-element', `is given twice, also as '${member}'`);
      }
      const value = readValue(child, given, options);
      if (value === undefined) continue;
      if (child.rivals.length > 0) checkRivals(child, data);
      data[child.field] = value;
    } catch (error) {
      throw locate(error, `/${child.member}`);
    }
  }
  for (const key of node.keys) {
    if (data[key.field] === undefined)
      throw new DataError('missing-element', `the key '${key.name}' is missing`);
  }
  return data;
}

function checkRivals(node: SchemaNode, data: DataObject): void {
  const rival = node.rivals.find(({ field }) => data[field] !== undefined);
  if (!rival) return;
  const choice = node.cases.find((own, depth) => own !== rival.cases[depth])?.choice.name ?? '';
  throw new DataError(
    'bad-element',
    `cannot exist beside '${rival.member}', another case of the choice '${choice}'`,
  );
}

function readList(node: InnerNode, json: unknown, options: ParseOptions): EntryList | undefined {
  const items = expectArray(json);
  if (items.length === 0) return undefined;
  const keyed = node.keys.length > 0;
  const seen = keyed && items.length > 1 ? new Set<string>() : undefined;
  const spellingOf = (item: unknown): string =>
    JSON.stringify(node.keys.map((key) => (isPlainObject(item) ? keyIn(item, key) : item)));
  let joins: boolean | undefined;
  const entries = new Array<Entry>(items.length);
  for (let index = 0; index < items.length; index++) {
    try {
      const data = readMembers(node, items[index], options);
      const key = keyed ? entryKey(node, data) : String(index + 1);
      if (seen && seen.size === seen.add(key).size && !(joins ??= mayJoin(items, spellingOf, options)))
        throw new DataError('bad-element', 'two entries have this key');
      entries[index] = new Entry(key, data);
    } catch (error) {
      throw locateEntry(error, node, items[index], index);
    }
  }
  return joins ? joinEntries(node, entries) : EntryList.of(entries);
}

function mayJoin(
  items: readonly unknown[],
  spellingOf: (item: unknown) => unknown,
  options: ParseOptions,
): boolean {
  return options.joinsSpellings === true && new Set(items.map(spellingOf)).size === items.length;
}

function keyIn(entry: Readonly<Record<string, unknown>>, key: LeafNode): unknown {
  return entry[key.member] ?? entry[key.qualifiedName];
}

/** Names the entry in an error by its keys; by its position where it has none that are valid. */
export function locateEntry(error: unknown, list: InnerNode, json: unknown, index: number): unknown {
  return locate(error, keyStep(list, json) ?? `[${index + 1}]`);
}

function keyStep(list: InnerNode, json: unknown): string | undefined {
  if (list.keys.length === 0 || !isPlainObject(json)) return undefined;
  try {
    const values = list.keys.map((key) => parseJsonScalar(key, keyIn(json, key)));
    return `=${values.map(encodeKey).join(',')}`;
  } catch {
    return undefined;
  }
}

function readLeafList(node: LeafNode, json: unknown, options: ParseOptions): readonly Scalar[] | undefined {
  const values = Array.from(expectArray(json), (item) => parseJsonScalar(node, item));
  // Only state may repeat a value (RFC 7950 §7.7).
  if (node.config && values.length > 1) {
    const seen = new Set<string>();
    for (const key of values.map(encodeKey)) {
      if (seen.has(key) && mayJoin(expectArray(json), String, options)) return [...new Set(values)];
      if (seen.has(key))
        throw isSecret(node)
          ? new DataError('bad-element', 'a value (not shown) is given twice')
          : new DataError('bad-element', 'this value is given twice', `=${key}`);
      seen.add(key);
    }
  }
  return values.length > 0 ? values : undefined;
}

function expectObject(json: unknown): Readonly<Record<string, unknown>> {
  if (isPlainObject(json)) return json;
  throw new DataError('invalid-value', `expected an object, found ${describe(json)}`);
}

function expectArray(json: unknown): readonly unknown[] {
  if (Array.isArray(json)) return json;
  throw new DataError('invalid-value', `expected an array, found ${describe(json)}`);
}
