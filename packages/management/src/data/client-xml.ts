import {
  DataError,
  hasEntries,
  isInnerNode,
  isLeafNode,
  xmlToJson,
  type InnerNode,
  type Json,
  type JsonObject,
  type Schema,
  type SchemaNode,
  type Steps,
  type XmlElement,
} from '@yangcast/yang';
import { below, childPath } from './paths.js';
import { checkWidth, exceeds } from './slices.js';
import { changed, NETCONF_NAMESPACE, yangNamespace } from './xml.js';

export const NOTIFICATION_NAMESPACE = 'urn:ietf:params:xml:ns:netconf:notification:1.0';

const ELEMENTS_PER_STEP = 500;

/** These define no data nodes, so a data element has one only by inheriting it from the request. */
const ENVELOPE_NAMESPACES = new Set([
  '',
  NETCONF_NAMESPACE,
  NOTIFICATION_NAMESPACE,
  yangNamespace('ietf-netconf-nmda'),
]);

export function isUnqualified({ namespace }: XmlElement): boolean {
  return ENVELOPE_NAMESPACES.has(namespace);
}

/** The data nodes that an element can stand for. */
export function nodesFor(parent: InnerNode, xml: XmlElement): SchemaNode[] {
  const fits = ({ name, module }: SchemaNode): boolean =>
    name === xml.name && (isUnqualified(xml) || module.namespace === xml.namespace);
  return parent.children.filter(fits);
}

/** The one node that an element stands for. Without a namespace, its name must be unambiguous. */
export function nodeFor(parent: InnerNode, xml: XmlElement): SchemaNode | undefined {
  const nodes = nodesFor(parent, xml);
  if (nodes.length < 2) return nodes[0];
  const inherited = nodes.find(({ member }) => member === xml.name);
  if (inherited) return inherited;
  const modules = nodes.map(({ module }) => module.name).join(' and ');
  throw new DataError('unknown-namespace', `<${xml.name}> needs a namespace: it is in ${modules}`);
}

/** `xmlToJson` for XML as people write it. */
export function readClientXml(
  schema: Schema,
  parent: InnerNode,
  elements: readonly XmlElement[],
): JsonObject {
  return xmlToJson(
    schema,
    parent,
    elements.map((xml) => tidied(parent, xml)),
  );
}

/** `readClientXml` for configuration, which may be large. The paths of its errors start with `parentPath`. */
export function* readConfigXml(
  schema: Schema,
  parent: InnerNode,
  elements: readonly XmlElement[],
  parentPath = '/',
): Steps<JsonObject> {
  const read = (some: readonly XmlElement[]): JsonObject =>
    below(parentPath, () => readClientXml(schema, parent, some));
  if (!exceeds(elements, ELEMENTS_PER_STEP)) return read(elements);

  const members = new Map<SchemaNode, Json[]>();
  for (const xml of elements) {
    yield;
    const node = nodeFor(parent, xml) ?? refuseElement(schema, parent, parentPath, xml);
    const inParts = isInnerNode(node) && exceeds(xml.children, ELEMENTS_PER_STEP);
    if (!inParts) checkWidth(xml);
    const value = read([inParts ? withKeysAlone(node, xml) : xml])[node.member] as Json;
    let instance = hasEntries(node) ? ((value as Json[])[0] as Json) : value;
    if (inParts)
      instance = yield* readConfigXml(schema, node, xml.children, childPath(parentPath, node, instance));
    const instances = members.get(node);
    if (!instances) members.set(node, [instance]);
    else if (hasEntries(node)) instances.push(instance);
    else throw new DataError('bad-element', 'is given twice', childPath(parentPath, node, undefined));
  }
  return Object.fromEntries(
    Array.from(members, ([node, all]) => [node.member, hasEntries(node) ? all : (all[0] as Json)]),
  );
}

export function isKeyOf(node: InnerNode, xml: XmlElement): boolean {
  return node.keys.some((key) => key.name === xml.name && key === nodeFor(node, xml));
}

export function withKeysAlone(node: InnerNode, xml: XmlElement): XmlElement {
  return changed(xml, { children: xml.children.filter((child) => isKeyOf(node, child)) });
}

/** Throws for an element that is no data node, with the codec's message, which suggests a name. */
export function refuseElement(schema: Schema, parent: InnerNode, parentPath: string, xml: XmlElement): never {
  below(parentPath, () => readClientXml(schema, parent, [changed(xml, { children: [] })]));
  throw new DataError('unknown-element', `<${xml.name}> is not data`, parentPath);
}

/** Fills in namespaces that were left out, and takes off the line break that an XML formatter put after a reference. */
function tidied(parent: InnerNode, xml: XmlElement): XmlElement {
  const node = nodeFor(parent, xml);
  if (!node) return isUnqualified(xml) ? changed(xml, { namespace: '' }) : xml;
  const { namespace } = node.module;
  if (isInnerNode(node))
    return changed(xml, { namespace, children: xml.children.map((child) => tidied(node, child)) });
  const wrapped = isLeafNode(node) && node.type.base === 'leafref' && /^\n|\n[ \t]*$/.test(xml.text);
  return changed(xml, { namespace, text: wrapped ? xml.text.trim() : xml.text });
}
