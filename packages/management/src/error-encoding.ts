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

/** The children of NETCONF's `rpc-error` (RFC 6241 §4.3), or of RESTCONF's `error`, which has no severity. */
export function errorToXml(schema: Schema, error: ProtocolError, protocol: 'netconf' | 'restconf'): string {
  const { appTag, info, structure } = error.details;
  const path = resolvedPath(schema, error);
  const leaves = Object.entries(info ?? {}).map(([name, value]) => textElement(name, value));
  const content = structure ? element(structure.name, leaves, yangNamespace(structure.module)) : leaves;
  return [
    textElement('error-type', error.type),
    textElement('error-tag', error.tag),
    protocol === 'netconf' && textElement('error-severity', 'error'),
    appTag && textElement('error-app-tag', appTag),
    path && errorPathXml(path),
    `<error-message xml:lang="en">${escapeXml(error.message)}</error-message>`,
    info && element('error-info', content),
  ]
    .filter(Boolean)
    .join('');
}

/** An entry of RESTCONF's `error` list (RFC 8040 §7.1). */
export function errorToJson(schema: Schema, error: ProtocolError): JsonObject {
  const { appTag, info, structure } = error.details;
  const path = resolvedPath(schema, error);
  return {
    'error-type': error.type,
    'error-tag': error.tag,
    ...(appTag && { 'error-app-tag': appTag }),
    ...(path && { 'error-path': instanceIdentifier(path, (node) => node.member) }),
    'error-message': error.message,
    ...(info && structure && { 'error-info': { [`${structure.module}:${structure.name}`]: info } }),
  };
}

/** A path that names no instance, such as that of an unknown node, is in the message alone. */
function resolvedPath(schema: Schema, { details: { path } }: ProtocolError): InstancePath | undefined {
  try {
    return path === undefined || path === '/' ? undefined : parsePath(schema, path);
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

function errorPathXml(path: InstancePath): string {
  const modules = new Set(path.node.lineage.map(({ module }) => module));
  const prefixes = [...modules].map(({ name, namespace }) => ` xmlns:${name}="${escapeXml(namespace)}"`);
  const text = instanceIdentifier(path, (node) => node.qualifiedName);
  return `<error-path${prefixes.join('')}>${escapeXml(text)}</error-path>`;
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
