import {
  anyXmlToJson,
  isInnerNode,
  xpathToJson,
  type FilterSpec,
  type InnerNode,
  type JsonObject,
  type Schema,
  type XmlElement,
} from '@yangcast/yang';
import { isUnqualified, nodesFor } from '../data/client-xml.js';
import { attributeOf, changed } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';

/** The `filter` of get and get-config (RFC 6241 §6, §8.9). */
export function dataFilter(schema: Schema, filter: XmlElement): FilterSpec {
  const xpath = xpathIn(schema, filter);
  return xpath === undefined ? subtreeFilter(schema, filter) : { xpath };
}

/** What a filter names and the device lacks selects nothing, and is no error (§6.2): one filter serves many devices. */
export function subtreeFilter(schema: Schema, { children }: XmlElement): FilterSpec {
  return {
    subtree: anyXmlToJson(
      schema,
      children.flatMap((child) => known([schema.root], child)),
    ),
  };
}

/** The `filter` of create-subscription, as the input of establish-subscription has it. */
export function eventFilter(schema: Schema, filter: XmlElement): JsonObject {
  const xpath = xpathIn(schema, filter);
  if (xpath !== undefined) return { 'stream-xpath-filter': xpath };
  return { 'stream-subtree-filter': anyXmlToJson(schema, filter.children.map(withWildcards)) };
}

function xpathIn(schema: Schema, filter: XmlElement): string | undefined {
  const type = attributeOf(filter, 'type') ?? 'subtree';
  const select = attributeOf(filter, 'select');
  if (type === 'subtree') return undefined;
  if (type === 'xpath' && select !== undefined) return xpathToJson(schema, filter, select);
  const about = (attribute: string): object => ({
    info: { 'bad-attribute': attribute, 'bad-element': 'filter' },
  });
  throw type === 'xpath'
    ? new ProtocolError('missing-attribute', "an XPath filter needs a 'select' attribute", about('select'))
    : new ProtocolError('bad-attribute', `a filter's type is subtree or xpath, not '${type}'`, about('type'));
}

/** The element without its unknown parts, or nothing if it can select nothing. */
function known(parents: readonly InnerNode[], xml: XmlElement): XmlElement[] {
  const nodes = parents.flatMap((parent) => nodesFor(parent, xml));
  if (nodes.length === 0) return [];
  const inner = nodes.filter(isInnerNode);
  // Anydata is selected whole.
  if (inner.length === 0 || xml.children.length === 0) return [withWildcards(changed(xml, { children: [] }))];

  const kept = xml.children.map((child) => known(inner, child));
  const lost = xml.children.filter((_, at) => kept[at]?.length === 0);
  const children = kept.flat();
  if (children.length === 0 || lost.some(isContentMatch)) return [];
  // Content matches that are left on their own would select all their siblings (§6.2.5).
  const alone = lost.length > 0 && children.every(isContentMatch);
  const selections = alone ? children.map((child) => changed(child, { text: '' })) : [];
  return [changed(xml, { namespace: namespaceOf(xml), children: [...children, ...selections] })];
}

function isContentMatch({ children, text }: XmlElement): boolean {
  return children.length === 0 && text.trim() !== '';
}

/** An element without a namespace of its own matches in all of them (§6.2.1). */
function withWildcards(xml: XmlElement): XmlElement {
  return changed(xml, { namespace: namespaceOf(xml), children: xml.children.map(withWildcards) });
}

function namespaceOf(xml: XmlElement): string {
  return isUnqualified(xml) ? '' : xml.namespace;
}
