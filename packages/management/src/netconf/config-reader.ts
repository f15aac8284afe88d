import type { Edit } from '@yangcast/engine';
import {
  DataError,
  hasEntries,
  isInnerNode,
  isLeafNode,
  parseValue,
  type InnerNode,
  type Json,
  type Scalar,
  type Schema,
  type SchemaNode,
  type Steps,
  type XmlElement,
} from '@yangcast/yang';
import { isKeyOf, nodeFor, readConfigXml, refuseElement, withKeysAlone } from '../data/client-xml.js';
import { childPath } from '../data/paths.js';
import { attributeOf, changed } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';

export type DefaultOperation = 'merge' | 'replace' | 'none';

const OPERATIONS = ['merge', 'replace', 'create', 'delete', 'remove'] as const;
const PLACES = ['first', 'last', 'before', 'after'] as const;
const ATTRIBUTES = ['operation', 'insert', 'key', 'value', 'default'];
const KEY_PREDICATE = /\[\s*(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:'([^']*)'|"([^"]*)")\s*\]/g;

/** Turns the `config` of edit-config (RFC 6241 §7.2, RFC 7950 §7.8.6) into YANG Patch edits, in document order. */
export class ConfigReader {
  readonly edits: Edit[] = [];
  /** The entries and presence containers that the operation `none` passes through. */
  readonly mustExist: string[] = [];
  private readonly marked = new Set<XmlElement>();

  private constructor(private readonly schema: Schema) {}

  static *read(schema: Schema, config: XmlElement, operation: DefaultOperation): Steps<ConfigReader> {
    if (config.text.trim() !== '')
      throw new DataError('bad-element', '<config> holds text where only elements may be');
    const reader = new ConfigReader(schema);
    reader.mark(config);
    if (operation === 'replace') reader.edits.push({ operation, target: '/', value: {} });
    for (const child of config.children)
      yield* reader.read(schema.root, '/', child, operation === 'none' ? 'none' : 'merge');
    return reader;
  }

  /** Notes the elements with an attribute somewhere below them. The others become one edit each. */
  private mark(xml: XmlElement): boolean {
    if (xml.children.filter((child) => this.mark(child)).length > 0) this.marked.add(xml);
    return this.marked.has(xml) || xml.attributes.length > 0;
  }

  private *read(
    parent: InnerNode,
    parentPath: string,
    xml: XmlElement,
    inherited: 'merge' | 'none',
  ): Steps<void> {
    yield;
    const node = nodeFor(parent, xml) ?? refuseElement(this.schema, parent, parentPath, xml);
    const stray = xml.attributes.find(({ name }) => !ATTRIBUTES.includes(name));
    if (stray) throw attributeError('unknown-attribute', xml, stray.name, 'is not known');
    const operation = choiceOf(xml, 'operation', OPERATIONS) ?? inherited;
    const removes = operation === 'delete' || operation === 'remove';

    const inParts = isInnerNode(node) && (this.marked.has(xml) || removes || operation === 'none');
    const own = inParts ? withKeysAlone(node, xml) : xml;
    // A leaf that is removed needs no valid value.
    const needsValue = hasEntries(node) || !(removes || operation === 'none');
    const value = needsValue ? yield* this.instanceOf(parent, parentPath, node, own) : undefined;
    const target = childPath(parentPath, node, value);

    const resets = ['true', '1'].includes(choiceOf(xml, 'default', ['true', '1', 'false', '0']) ?? '');
    if (resets && !isDefaultOf(node, value))
      throw new DataError(
        'invalid-value',
        'is marked as a default, so it must be set to its default',
        target,
      );

    if (removes) return void this.edits.push({ operation, target });
    if (operation !== 'none')
      this.edits.push({
        operation,
        target,
        value: { [node.qualifiedName]: hasEntries(node) ? [value] : value },
      });
    else if (isInnerNode(node) && (node.presence || node.kind === 'list')) this.mustExist.push(target);
    // RFC 6243 §4.5.2: the node returns to its default.
    if (resets) return void this.edits.push({ operation: 'remove', target });
    yield* this.position(parent, parentPath, node, xml, target);
    if (!inParts) return;
    for (const child of xml.children)
      if (!isKeyOf(node, child))
        yield* this.read(node, target, child, operation === 'none' ? 'none' : 'merge');
  }

  private *position(
    parent: InnerNode,
    parentPath: string,
    node: SchemaNode,
    xml: XmlElement,
    target: string,
  ): Steps<void> {
    const where = choiceOf(xml, 'insert', PLACES);
    if (where === undefined) return;
    if (where === 'first' || where === 'last')
      return void this.edits.push({ operation: 'move', target, where });
    const attribute = node.kind === 'list' ? 'key' : 'value';
    const text = attributeOf(xml, attribute);
    if (text === undefined)
      throw attributeError('missing-attribute', xml, attribute, `is needed with '${where}'`);
    const children = Array.from(text.matchAll(KEY_PREDICATE), ([, name, single, double]) =>
      changed(xml, { name, text: single ?? double, children: [] }),
    );
    const neighbour = changed(xml, node.kind === 'list' ? { children } : { text });
    const point = childPath(parentPath, node, yield* this.instanceOf(parent, parentPath, node, neighbour));
    this.edits.push({ operation: 'move', target, where, point });
  }

  private *instanceOf(
    parent: InnerNode,
    parentPath: string,
    node: SchemaNode,
    xml: XmlElement,
  ): Steps<Json | undefined> {
    const value = (yield* readConfigXml(this.schema, parent, [xml], parentPath))[node.member];
    return hasEntries(node) ? (value as readonly Json[])[0] : value;
  }
}

function isDefaultOf(node: SchemaNode, value: Json | undefined): boolean {
  if (value === undefined || !isLeafNode(node)) return false;
  return [parseValue(node, hasEntries(node) ? [value] : value)]
    .flat()
    .every((each) => node.defaults.includes(each as Scalar));
}

function choiceOf<Word extends string>(
  xml: XmlElement,
  attribute: string,
  words: readonly Word[],
): Word | undefined {
  const text = attributeOf(xml, attribute);
  const word = words.find((each) => each === text);
  if (text === undefined || word) return word;
  throw attributeError('bad-attribute', xml, attribute, `must be one of: ${words.join(', ')}`);
}

function attributeError(
  tag: 'unknown-attribute' | 'missing-attribute' | 'bad-attribute',
  { name }: XmlElement,
  attribute: string,
  problem: string,
): ProtocolError {
  const info = { 'bad-attribute': attribute, 'bad-element': name };
  return new ProtocolError(tag, `the attribute '${attribute}' of <${name}> ${problem}`, {
    type: 'application',
    info,
  });
}
