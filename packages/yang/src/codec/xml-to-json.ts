import { DataError } from '../errors.js';
import { parseTextScalar } from '../schema/index.js';
import {
  isInnerNode,
  isLeafNode,
  type InnerNode,
  type LeafNode,
  type Module,
  type Schema,
  type SchemaNode,
} from '../schema/model.js';
import type { Json, JsonObject } from '../tree/data.js';
import { hasEntries } from '../tree/path.js';
import { locate } from './locate.js';
import { dataChild, locateEntry } from './parse-tree.js';
import type { XmlElement } from './parse-xml.js';
import { holdsPaths, pathLiterals } from './path-literals.js';
import { setMember } from './set-member.js';
import { dereferenced, isXPathType } from './value-type.js';
import { rewriteNames, splitQualified } from './xpath-names.js';

/**
 * Turns the XML of a node's children into RFC 7951 JSON. It checks names and types; `parseTree` checks the
 * rest. Attributes are not read.
 */
export function xmlToJson(schema: Schema, node: InnerNode, elements: readonly XmlElement[]): JsonObject {
  return readChildren(schema, node, elements, {});
}

function readChildren(
  schema: Schema,
  node: InnerNode,
  elements: readonly XmlElement[],
  json: Record<string, Json>,
): JsonObject {
  for (const [child, group] of groupBy(elements, (element) => childFor(schema, node, element))) {
    try {
      setMember(json, child.member, readNode(schema, child, group));
    } catch (error) {
      throw locate(error, `/${child.member}`);
    }
  }
  return json;
}

/** An element without a namespace is taken as its parent's module's, as lax clients mean it. */
function childFor(schema: Schema, node: InnerNode, element: XmlElement): SchemaNode {
  const module = moduleOf(schema, element);
  return dataChild(node, module ? `${module.name}:${element.name}` : element.name);
}

function readNode(schema: Schema, node: SchemaNode, elements: Group): Json {
  if (node.kind === 'list') return elements.map((element, index) => readEntry(schema, node, element, index));
  if (node.kind === 'leaf-list') return elements.map((element) => readLeaf(schema, node, element));
  if (elements.length > 1) throw new DataError('bad-element', 'is given twice');
  const [element] = elements;
  if (isLeafNode(node)) return readLeaf(schema, node, element);
  if (isInnerNode(node)) return xmlToJson(schema, node, childrenOf(element));
  return node.kind === 'anydata'
    ? anyXmlToJson(schema, childrenOf(element))
    : readAny(schema, element, undefined, null);
}

function readEntry(schema: Schema, list: InnerNode, element: XmlElement, index: number): Json {
  const entry: Record<string, Json> = {};
  try {
    return readChildren(schema, list, childrenOf(element), entry);
  } catch (error) {
    throw locateEntry(error, list, entry, index);
  }
}

function readLeaf(schema: Schema, node: LeafNode, element: XmlElement): Json {
  if (element.children.length > 0) throw new DataError('bad-element', 'expected a value, found elements');
  if (isXPathType(dereferenced(node.type)))
    return parseTextScalar(node, xpathToJson(schema, element, element.text.trim()));
  return parseTextScalar(node, element.text, (prefix) => boundModule(schema, element, prefix));
}

/**
 * An XPath expression with module names in place of the prefixes bound at an element. A prefix that is not
 * bound stays, since a module's name is itself a prefix (RFC 8639, `stream-xpath-filter`).
 */
export function xpathToJson(schema: Schema, element: XmlElement, expression: string): string {
  const isPath = pathLiterals(schema, expression);
  return rewriteNames(expression, {
    prefix(written) {
      const namespace = written === undefined ? undefined : element.namespaceOf(written);
      return namespace === undefined
        ? written
        : moduleIn(schema, namespace, `the prefix '${written ?? ''}'`).name;
    },
    literal(content) {
      if (isPath(content)) return xpathToJson(schema, element, content);
      const resolved = resolvePrefix(schema, element, content);
      return schema.identities.has(resolved) ? resolved : content;
    },
  });
}

/**
 * Turns elements into JSON without their schema, as for anydata and subtree filters. Names are qualified at
 * the top and where the namespace changes. Repeated elements become arrays, as do those that name a list or
 * leaf-list of `parent`. Empty ones become `{}`, and text a trimmed string (RFC 6241 §6.2.5).
 */
export function anyXmlToJson(
  schema: Schema,
  elements: readonly XmlElement[],
  parentModule?: Module,
  parent: SchemaNode | null = schema.root,
): JsonObject {
  const json: Record<string, Json> = {};
  const memberOf = (element: XmlElement): string => {
    const module = moduleOf(schema, element);
    return module && module !== parentModule ? `${module.name}:${element.name}` : element.name;
  };
  for (const [member, group] of groupBy(elements, memberOf)) {
    const node = (parent && isInnerNode(parent) && parent.byName.get(member)) || null;
    const read = (element: XmlElement): Json =>
      readAny(schema, element, moduleOf(schema, element) ?? parentModule, node);
    setMember(
      json,
      member,
      group.length > 1 || (node && hasEntries(node)) ? group.map(read) : read(group[0]),
    );
  }
  return json;
}

function readAny(
  schema: Schema,
  element: XmlElement,
  module: Module | undefined,
  node: SchemaNode | null,
): Json {
  if (element.children.length > 0) return anyXmlToJson(schema, childrenOf(element), module, node);
  const text = element.text.trim();
  if (node && isLeafNode(node) && holdsPaths(node) && text.startsWith('/'))
    return xpathToJson(schema, element, text);
  return text === '' ? {} : resolvePrefix(schema, element, text);
}

/** `prefix:name` as `module:name`; any other text as it is. */
function resolvePrefix(schema: Schema, element: XmlElement, text: string): string {
  const qualified = splitQualified(text);
  const module = qualified && boundModule(schema, element, qualified.prefix);
  return qualified && module !== undefined ? `${module}:${qualified.name}` : text;
}

function boundModule(schema: Schema, element: XmlElement, prefix: string): string | undefined {
  return schema.modulesByNamespace.get(element.namespaceOf(prefix) ?? '')?.name;
}

function moduleOf(schema: Schema, { name, namespace }: XmlElement): Module | undefined {
  return namespace === '' ? undefined : moduleIn(schema, namespace, `<${name}>`);
}

function moduleIn(schema: Schema, namespace: string, user: string): Module {
  const module = schema.modulesByNamespace.get(namespace);
  if (module) return module;
  throw new DataError('unknown-namespace', `no module has the namespace '${namespace}' of ${user}`);
}

function childrenOf({ name, text, children }: XmlElement): readonly XmlElement[] {
  if (text.trim() !== '')
    throw new DataError('bad-element', `<${name}> holds text where only elements may be`);
  return children;
}

type Group = [XmlElement, ...XmlElement[]];

/** The entries of a list may lie among its siblings (RFC 7950 §7.8.5). */
function groupBy<Key>(elements: readonly XmlElement[], keyOf: (element: XmlElement) => Key): Map<Key, Group> {
  const groups = new Map<Key, Group>();
  for (const element of elements) {
    const key = keyOf(element);
    const group = groups.get(key);
    if (group) group.push(element);
    else groups.set(key, [element]);
  }
  return groups;
}
