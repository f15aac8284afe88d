import {
  DataError,
  EMPTY_OBJECT,
  encodeKey,
  formatPath,
  hasEntries,
  isJsonObject,
  keyValues,
  ownKey,
  parentPath,
  parseJsonScalar,
  parsePath,
  parseTree,
  parseValue,
  Entry,
  entryKey,
  isInnerNode,
  type InnerNode,
  type Instance,
  type InstancePath,
  type LeafNode,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import type { Presence } from '../protocol/commands.js';

export const OPERATIONS = ['create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove'] as const;
const POSITIONS = ['before', 'after', 'first', 'last'] as const;

const MEMBERS = new Set(['operation', 'target', 'value', 'where', 'point', 'edit-id']);

export type Operation = (typeof OPERATIONS)[number];
export type Position = (typeof POSITIONS)[number];

/** One edit of a YANG Patch (RFC 8072). */
export interface Edit {
  readonly operation: Operation;
  /** An RFC 8040 path. */
  readonly target: string;
  /** RFC 7951 JSON, wrapped in the target's name or bare. */
  readonly value?: unknown;
  readonly where?: Position | undefined;
  readonly point?: string | undefined;
  readonly 'edit-id'?: string;
}

/** An edit that the schema has accepted. */
export interface CheckedEdit {
  readonly operation: Operation;
  readonly path: InstancePath;
  /** Undefined where the operation takes none, or where the value is empty. */
  readonly value: Instance | undefined;
  readonly where?: Position | undefined;
  readonly point?: InstancePath | undefined;
}

export function checkEdit(schema: Schema, edit: Edit, configOnly: boolean): CheckedEdit {
  const { operation, target } = edit;
  const path = checkTarget(schema, edit, configOnly);
  const removes = operation === 'delete' || operation === 'remove';
  if (path.node.kind === 'leaf' && path.node.isKey && removes) {
    throw new DataError('invalid-value', 'a key goes only with its list entry', target);
  }
  const value = removes || operation === 'move' ? undefined : checkValue(path, edit, configOnly);
  const positioned = operation === 'insert' || operation === 'move';
  return { operation, path, value, ...(positioned && checkPosition(schema, path, edit)) };
}

/** The path of an edit whose operation and target make sense, whatever its value. */
export function checkTarget(schema: Schema, edit: Edit, configOnly: boolean): InstancePath {
  const { operation, target } = edit;
  const stray = Object.keys(edit).find((name) => !MEMBERS.has(name));
  if (stray !== undefined) throw new DataError('unknown-element', `an edit has no member '${stray}'`, target);
  if (!OPERATIONS.includes(operation)) {
    throw new DataError('invalid-value', `'${operation}' is not one of ${OPERATIONS.join(', ')}`, target);
  }
  if (typeof target !== 'string') throw new DataError('missing-element', 'an edit needs a target path');
  const path = parseDataPath(schema, target);
  if (configOnly && path.node.parent && !path.node.config) {
    throw new DataError('invalid-value', 'state data cannot be written to a configuration datastore', target);
  }
  return path;
}

export function parseDataPath(schema: Schema, text: string): InstancePath {
  const path = parsePath(schema, text);
  const operation = path.node.lineage.find(({ kind }) => ['rpc', 'action', 'notification'].includes(kind));
  if (operation)
    throw new DataError('invalid-value', `${operation.kind} '${operation.name}' is not data`, text);
  return path;
}

/** The canonical value for a leaf. A key leaf can only be given the value that the path already has. */
export function checkLeaf(path: InstancePath, json: unknown): Scalar {
  const leaf = path.node as LeafNode;
  let value: Scalar;
  try {
    value = parseJsonScalar(leaf, json);
  } catch (error) {
    throw error instanceof DataError ? new DataError(error.tag, error.detail, formatPath(path)) : error;
  }
  if (leaf.isKey && path.keys.at(-1)?.split(',')[leaf.parent?.keys.indexOf(leaf) ?? 0] !== encodeKey(value)) {
    throw keyMismatch(path);
  }
  return value;
}

/** RFC 8072 §2.5: what an edit creates must be new, and what it deletes, moves or points at must exist. */
export function presenceError(
  operation: Operation,
  presence: Presence,
  target: () => string,
  point: () => string | undefined,
): DataError | undefined {
  if ((operation === 'create' || operation === 'insert') && presence.target) {
    return new DataError('data-exists', `cannot ${operation} what already exists`, target());
  }
  if ((operation === 'delete' || operation === 'move') && !presence.target) {
    return new DataError('data-missing', `cannot ${operation} what does not exist`, target());
  }
  return presence.point
    ? undefined
    : new DataError('data-missing', 'the point does not exist', point(), { appTag: 'missing-instance' });
}

function keyMismatch(path: InstancePath): DataError {
  return new DataError(
    'invalid-value',
    'the key in the value differs from that in the path',
    formatPath(path),
  );
}

function checkValue(path: InstancePath, edit: Edit, configOnly: boolean): Instance | undefined {
  const { node } = path;
  const key = ownKey(path);
  const options = { configOnly, at: edit.target };
  const json = unwrap(node, edit.value);
  if (json === undefined)
    throw new DataError('missing-element', `'${edit.operation}' needs a value`, edit.target);
  if (node.kind === 'root') return parseTree(node, json, { configOnly });
  if (node.kind === 'leaf') return checkLeaf(path, json);
  if (key === undefined) return parseValue(node, json, options);
  const only: unknown = Array.isArray(json) && json.length === 1 ? json[0] : json;
  if (node.kind === 'list') return checkEntry(path, key, only, options);
  const values = parseValue(node, [only], options) as readonly [Scalar];
  if (encodeKey(values[0]) !== key) throw keyMismatch(path);
  return values;
}

function checkEntry(
  path: InstancePath,
  key: string,
  json: unknown,
  options: { configOnly: boolean; at: string },
): Entry {
  const list = path.node as InnerNode;
  if (!isJsonObject(json))
    throw new DataError('invalid-value', 'the value must be one list entry', options.at);
  const keysGiven = list.keys.some((leaf) => Object.hasOwn(json, leaf.qualifiedName));
  const data = parseTree(list, { ...(keysGiven ? EMPTY_OBJECT : keyValues(list, key)), ...json }, options);
  if (entryKey(list, data) !== key) throw keyMismatch(path);
  return new Entry(key, data);
}

/** Takes a value out of `{ "module:name": value }`, unless that could be the node's own child. */
function unwrap(node: SchemaNode, value: unknown): unknown {
  if (!isJsonObject(value)) return value;
  const [name, ...others] = Object.keys(value);
  if (name === undefined || others.length > 0) return value;
  if (name === node.qualifiedName && node.kind !== 'root') return value[name];
  const couldBeChild = isInnerNode(node) && node.byName.has(name);
  return name === node.name && !couldBeChild ? value[name] : value;
}

function checkPosition(schema: Schema, path: InstancePath, edit: Edit): Pick<CheckedEdit, 'where' | 'point'> {
  const { operation, target, where = 'last' } = edit;
  const refuse = (detail: string): DataError => new DataError('invalid-value', detail, target);
  if (!hasEntries(path.node) || !path.node.userOrdered || ownKey(path) === undefined) {
    throw refuse(`'${operation}' needs an entry of a user-ordered list or leaf-list`);
  }
  if (!POSITIONS.includes(where)) throw refuse(`'${where}' is not one of ${POSITIONS.join(', ')}`);
  if (where === 'first' || where === 'last') return { where };
  if (edit.point === undefined) throw refuse(`'${where}' needs a point`);
  const point = parsePath(schema, edit.point);
  const siblings = point.node === path.node && formatPath(parentPath(point)) === formatPath(parentPath(path));
  if (!siblings || ownKey(point) === undefined)
    throw refuse(`the point ${edit.point} is no entry of the same list`);
  return { where, point };
}
