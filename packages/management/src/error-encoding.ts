import {
  DataError,
  decodeKey,
  escapeXml,
  hasEntries,
  isInnerNode,
  parsePath,
  scalarText,
  type InstancePath,
  type JsonObject,
  type LeafNode,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import type { ProtocolError } from './protocol-error.js';
import { element, textElement, yangNamespace } from './data/xml.js';

/** RFC 7950 §15 puts these in YANG's own namespace. */
const YANG_INFO = ['non-unique', 'missing-choice'];

/** The children of NETCONF's `rpc-error` (RFC 6241 §4.3), or of RESTCONF's `error`, which has no severity. */
export function errorToXml(schema: Schema, error: ProtocolError, protocol: 'netconf' | 'restconf'): string {
  const { appTag, info, structure } = error.details;
  const path = resolvedPath(schema, error.details.path);
  const leaves = Object.entries(info ?? {}).flatMap(([name, value]) => {
    const namespace = YANG_INFO.includes(name) ? yangNamespace('1') : undefined;
    if (typeof value !== 'object') return textElement(name, value, namespace);
    return resolvedPaths(schema, value).map((each) => pathElement(name, each, ` xmlns="${namespace}"`));
  });
  const content = structure ? element(structure.name, leaves, yangNamespace(structure.module)) : leaves;
  return [
    textElement('error-type', error.type),
    // RFC 7950 §15.7: NETCONF names the point of an insertion in an attribute.
    textElement(
      'error-tag',
      protocol === 'netconf' && appTag === 'missing-instance' ? 'bad-attribute' : error.tag,
    ),
    protocol === 'netconf' && textElement('error-severity', 'error'),
    appTag && textElement('error-app-tag', appTag),
    path && pathElement('error-path', path),
    `<error-message xml:lang="en">${escapeXml(error.message)}</error-message>`,
    info && element('error-info', content),
  ]
    .filter(Boolean)
    .join('');
}

/** An entry of RESTCONF's `error` list (RFC 8040 §7.1). */
export function errorToJson(schema: Schema, error: ProtocolError): JsonObject {
  const { appTag, info, structure } = error.details;
  const path = resolvedPath(schema, error.details.path);
  const jsonPath = (each: InstancePath): string => instanceIdentifier(each, (node) => node.member);
  const leaves = Object.fromEntries(
    Object.entries(info ?? {}).map(([name, value]) => [
      YANG_INFO.includes(name) ? `yang:${name}` : name,
      typeof value === 'object' ? resolvedPaths(schema, value).map(jsonPath) : value,
    ]),
  );
  return {
    'error-type': error.type,
    'error-tag': error.tag,
    ...(appTag && { 'error-app-tag': appTag }),
    ...(path && { 'error-path': jsonPath(path) }),
    'error-message': error.message,
    ...(info && { 'error-info': structure ? { [`${structure.module}:${structure.name}`]: info } : leaves }),
  };
}

/** A path that names no instance, such as that of an unknown node, is in the message alone. */
function resolvedPath(schema: Schema, path: string | undefined): InstancePath | undefined {
  try {
    return path === undefined || path === '/' ? undefined : parsePath(schema, path);
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

function resolvedPaths(schema: Schema, paths: readonly string[]): InstancePath[] {
  return paths.flatMap((path) => resolvedPath(schema, path) ?? []);
}

function pathElement(name: string, path: InstancePath, attributes = ''): string {
  const modules = new Set(path.node.lineage.map(({ module }) => module));
  const prefixes = [...modules].map(({ name, namespace }) => ` xmlns:${name}="${escapeXml(namespace)}"`);
  const text = instanceIdentifier(path, (node) => node.qualifiedName);
  return `<${name}${attributes}${prefixes.join('')}>${escapeXml(text)}</${name}>`;
}

function instanceIdentifier({ node, keys }: InstancePath, nameOf: (node: SchemaNode) => string): string {
  const remaining = [...keys];
  const predicate = (name: string, leaf: LeafNode, encoded = ''): string => {
    const value = scalarText(decodeKey(leaf, encoded));
    return value.includes("'") ? `[${name}="${value}"]` : `[${name}='${value}']`;
  };
  const predicates = (step: SchemaNode): string[] => {
    const parts = hasEntries(step) ? remaining.shift()?.split(',') : undefined;
    if (!parts) return [];
    if (!isInnerNode(step)) return [predicate('.', step as LeafNode, parts[0])];
    return step.keys.map((leaf, at) => predicate(nameOf(leaf), leaf, parts[at]));
  };
  return node.lineage.flatMap((step) => [`/${nameOf(step)}`, ...predicates(step)]).join('');
}
