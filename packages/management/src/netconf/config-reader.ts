import type { Edit } from '@yangcast/engine';
import {
  DataError,
  hasEntries,
  isInnerNode,
  type InnerNode,
  type Json,
  type Schema,
  type SchemaNode,
  type XmlElement,
} from '@yangcast/yang';
import { nodeFor, readClientXml } from '../data/client-xml.js';
import { below, childPath } from '../data/paths.js';
import { attributeOf, changed } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';

export type DefaultOperation = 'merge' | 'replace' | 'none';

const OPERATIONS = ['merge', 'replace', 'create', 'delete', 'remove'] as const;
const PLACES = ['first', 'last', 'before', 'after'] as const;
const ATTRIBUTES = ['operation', 'insert', 'key', 'value'];
const KEY_PREDICATE = /\[\s*(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:'([^']*)'|"([^"]*)")\s*\]/g;

/** Turns the `config` of edit-config (RFC 6241 §7.2, RFC 7950 §7.8.6) into YANG Patch edits, in document order. */
export class ConfigReader {
  readonly edits: Edit[] = [];
  /** The entries and presence containers that the operation `none` passes through. */
  readonly mustExist: string[] = [];
  private readonly marked = new Set<XmlElement>();

  constructor(
    private readonly schema: Schema,
    config: XmlElement,
    operation: DefaultOperation,
  ) {
    if (config.text.trim() !== '')
      throw new DataError('bad-element', '<config> holds text where only elements may be');
    this.mark(config);
    if (operation === 'replace') this.edits.push({ operation, target: '/', value: {} });
    for (const child of config.children)
      this.read(schema.root, '/', child, operation === 'none' ? 'none' : 'merge');
  }

  /** Notes the elements with an attribute somewhere below them. The others become one edit each. */
  private mark(xml: XmlElement): boolean {
    if (xml.children.filter((child) => this.mark(child)).length > 0) this.marked.add(xml);
    return this.marked.has(xml) || xml.attributes.length > 0;
  }

  private read(parent: InnerNode, parentPath: string, xml: XmlElement, inherited: 'merge' | 'none'): void {
    const node = nodeFor(parent, xml) ?? this.refuse(parent, parentPath, xml);
    const stray = xml.attributes.find(({ name }) => !ATTRIBUTES.includes(name));
    if (stray) throw attributeError('unknown-attribute', xml, stray.name, 'is not known');
    const operation = choiceOf(xml, 'operation', OPERATIONS) ?? inherited;
    const removes = operation === 'delete' || operation === 'remove';

    const isKey = (child: XmlElement): boolean =>
      isInnerNode(node) && node.keys.some((key) => key === nodeFor(node, child));
    const inParts = isInnerNode(node) && (this.marked.has(xml) || removes || operation === 'none');
    const own = inParts ? changed(xml, { children: xml.children.filter(isKey) }) : xml;
    // A leaf that is to go needs no valid value.
    const needsValue = hasEntries(node) || !(removes || operation === 'none');
    const value = needsValue ? this.instanceOf(parent, parentPath, node, own) : undefined;
    const target = childPath(parentPath, node, value);

    if (removes) return void this.edits.push({ operation, target });
    if (operation !== 'none')
      this.edits.push({
        operation,
        target,
        value: { [node.qualifiedName]: hasEntries(node) ? [value] : value },
      });
    else if (isInnerNode(node) && (node.presence || node.kind === 'list')) this.mustExist.push(target);
    this.position(parent, parentPath, node, xml, target);
    if (!inParts) return;
    for (const child of xml.children)
      if (!isKey(child)) this.read(node, target, child, operation === 'none' ? 'none' : 'merge');
  }

  private position(
    parent: InnerNode,
    parentPath: string,
    node: SchemaNode,
    xml: XmlElement,
    target: string,
  ): void {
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
    const point = childPath(parentPath, node, this.instanceOf(parent, parentPath, node, neighbour));
    this.edits.push({ operation: 'move', target, where, point });
  }

  private instanceOf(
    parent: InnerNode,
    parentPath: string,
    node: SchemaNode,
    xml: XmlElement,
  ): Json | undefined {
    const value = below(parentPath, () => readClientXml(this.schema, parent, [xml]))[node.member];
    return hasEntries(node) ? (value as readonly Json[])[0] : value;
  }

  /** The codec has the better message for an unknown node. */
  private refuse(parent: InnerNode, parentPath: string, xml: XmlElement): never {
    below(parentPath, () => readClientXml(this.schema, parent, [xml]));
    throw new DataError('unknown-element', `<${xml.name}> is not data`, parentPath);
  }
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
