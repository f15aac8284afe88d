import {
  DataError,
  isInnerNode,
  isLeafNode,
  xmlToJson,
  type InnerNode,
  type JsonObject,
  type Schema,
  type SchemaNode,
  type XmlElement,
} from '@yangcast/yang';
import { changed, NETCONF_NAMESPACE, yangNamespace } from './xml.js';

export const NOTIFICATION_NAMESPACE = 'urn:ietf:params:xml:ns:netconf:notification:1.0';

/** No data is in these. An element that has one only inherits it from the request around it. */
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

/** The one node that an element stands for. Without a namespace, its name must leave no doubt. */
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
