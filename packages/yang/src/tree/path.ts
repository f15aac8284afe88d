import { DataError } from '../errors.js';
import { isInnerNode, type InnerNode, type Schema, type SchemaNode } from '../schema/model.js';
import { didYouMean } from '../schema/suggest.js';
import { decodeKey, encodeKey } from './keys.js';

/**
 * One place in a data tree. `keys` has an `Entry.key` for each list in the node's lineage. Where the node is
 * a list or leaf-list, a last key names one entry or value, and without it the path means all of them.
 */
export interface InstancePath {
  readonly node: SchemaNode;
  readonly keys: readonly string[];
}

/** Whether the node has entries that a key names. */
export function hasEntries(node: SchemaNode): boolean {
  return node.kind === 'list' || node.kind === 'leaf-list';
}

export function isKeyless(node: SchemaNode): boolean {
  return node.kind === 'list' && node.keys.length === 0;
}

/** How many keys name the lists above the node. */
export function keysAbove(node: SchemaNode): number {
  let count = 0;
  for (let above = node.parent; above; above = above.parent) if (above.kind === 'list') count++;
  return count;
}

/** The key of the entry or leaf-list value that the path names, if it names one. */
export function ownKey({ node, keys }: InstancePath): string | undefined {
  return hasEntries(node) ? keys[keysAbove(node)] : undefined;
}

export function parentPath({ node, keys }: InstancePath): InstancePath {
  return { node: node.parent ?? node, keys: keys.slice(0, keysAbove(node)) };
}

/** Whether `inner` is `outer` or lies below it. */
export function containsPath(outer: InstancePath, inner: InstancePath): boolean {
  const depth = outer.node.lineage.length;
  if (depth > 0 && inner.node.lineage[depth - 1] !== outer.node) return false;
  return outer.keys.every((key, at) => inner.keys[at] === key);
}

export function formatPath({ node, keys }: InstancePath): string {
  let text = '';
  let used = 0;
  for (const step of node.lineage) {
    text += `/${step.member}`;
    const key = hasEntries(step) ? keys[used++] : undefined;
    if (key !== undefined) text += `=${key}`;
  }
  return text || '/';
}

/**
 * Reads an RFC 8040 §3.5.3 path to a data node, an action or a notification. Keys come out canonical.
 * With `positions`, `list=1` names the first entry of a keyless list.
 */
export function parsePath(schema: Schema, text: string, positions = false): InstancePath {
  if (typeof text !== 'string')
    throw new DataError('invalid-value', `a path is text, not of type ${typeof text}`);
  try {
    return resolveSteps(schema.root, text, positions);
  } catch (error) {
    throw error instanceof DataError ? new DataError(error.tag, error.detail, text) : error;
  }
}

function resolveSteps(root: SchemaNode, text: string, positions: boolean): InstancePath {
  if (!text.startsWith('/')) throw new DataError('invalid-value', "a path starts with '/'");
  const steps = text === '/' ? [] : text.slice(1).split('/');
  const keys: string[] = [];
  let node = root;
  for (const [at, step] of steps.entries()) {
    const equals = step.indexOf('=');
    node = childNamed(node, equals < 0 ? step : step.slice(0, equals));
    if (equals >= 0 && positions && isKeyless(node)) keys.push(step.slice(equals + 1));
    else if (equals >= 0) keys.push(canonicalKey(node, step.slice(equals + 1)));
    else if (node.kind === 'list' && at < steps.length - 1) throw keyCountError(node);
  }
  return { node, keys };
}

function childNamed(parent: SchemaNode, name: string): SchemaNode {
  if (!isInnerNode(parent)) {
    throw new DataError('unknown-element', `${parent.kind} '${parent.name}' has no children`);
  }
  const child = parent.byName.get(name);
  if (child) return child;
  throw new DataError('unknown-element', `there is no node '${name}'${adviceFor(parent, name)}`);
}

function adviceFor(parent: InnerNode, name: string): string {
  if (name.includes('[')) return '; write keys as list=key, not as XPath predicates';
  const local = name.slice(name.indexOf(':') + 1);
  const namesake = parent.children.find((child) => child.name === local);
  if (namesake) return `; did you mean '${namesake.member}'?`;
  const near = didYouMean(
    name,
    parent.children.map(({ member }) => member),
  );
  if (parent.kind === 'root') return ` in the loaded modules${near}`;
  return ` in '${parent.name}'${near || (parent.kind === 'list' ? "; write a '/' in a key as %2F" : '')}`;
}

function canonicalKey(node: SchemaNode, encoded: string): string {
  if (node.kind === 'leaf-list') return encodeKey(decodeKey(node, encoded));
  if (node.kind !== 'list') throw new DataError('invalid-value', `${node.kind} '${node.name}' takes no key`);
  const parts = encoded.split(',');
  if (parts.length !== node.keys.length) throw keyCountError(node);
  return node.keys.map((leaf, at) => encodeKey(decodeKey(leaf, parts[at] ?? ''))).join(',');
}

function keyCountError(list: InnerNode): DataError {
  const names = list.keys.map((key) => key.name).join(',');
  return new DataError(
    'missing-element',
    names
      ? `an entry of this list is named ${list.name}=<${names}>; write a ',' in a key as %2C`
      : `list '${list.name}' has no key, so it is read and written whole`,
  );
}
