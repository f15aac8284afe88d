import { SaxesParser, type SaxesTagNS } from 'saxes';
import { DataError, type DataErrorTag } from '../errors.js';
import type { Steps } from '../tree/steps.js';

const MAX_XML_DEPTH = 128;
const MAX_XML_LENGTH = 64 << 20;
const MAX_XML_ELEMENTS = 2_000_000;

const MAX_ATTRIBUTES = 10_000;
const SLICE_LENGTH = 64 << 10;

const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
const XMLNS = 'http://www.w3.org/2000/xmlns/';

export interface XmlAttribute {
  /** Without its prefix. */
  readonly name: string;
  /** Empty for none, as with `namespace`. */
  readonly prefix: string;
  readonly namespace: string;
  readonly value: string;
}

export interface XmlElement {
  /** Without its prefix. */
  readonly name: string;
  /** Empty for none. */
  readonly namespace: string;
  /** Without the namespace declarations. */
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
  /** All the text directly inside, untrimmed. */
  readonly text: string;
  /** The namespace that a prefix is bound to here. The empty prefix gives the default namespace. */
  namespaceOf(prefix: string): string | undefined;
}

class ParsedElement implements XmlElement {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: readonly XmlAttribute[];
  readonly children: XmlElement[] = [];
  text = '';
  private readonly bindings: Readonly<Record<string, string>> | undefined;

  constructor(
    tag: SaxesTagNS,
    private readonly parent: XmlElement | undefined,
  ) {
    this.name = tag.local;
    this.namespace = tag.uri;
    const attributes = Object.values(tag.attributes);
    // Most elements have neither, and empty objects would be most of a large document's memory.
    this.bindings = attributes.length === 0 ? undefined : tag.ns;
    this.attributes =
      attributes.length === 0
        ? NO_ATTRIBUTES
        : attributes
            .filter(({ uri }) => uri !== XMLNS)
            .map(({ local, prefix, uri, value }) => ({ name: local, prefix, namespace: uri, value }));
  }

  namespaceOf(prefix: string): string | undefined {
    if (!this.bindings || !Object.hasOwn(this.bindings, prefix)) return this.parent?.namespaceOf(prefix);
    return this.bindings[prefix] === '' ? undefined : this.bindings[prefix];
  }
}

/** Reads a document and gives its root. A document type declaration is refused, and so all entities of its own. */
export function parseXml(text: string): XmlElement {
  const slices = parseXmlInSlices(text);
  for (;;) {
    const step = slices.next();
    if (step.done) return step.value;
  }
}

/** `parseXml` that pauses every few milliseconds. */
export function* parseXmlInSlices(text: string, maxElements = MAX_XML_ELEMENTS): Steps<XmlElement> {
  if (text.length > MAX_XML_LENGTH) {
    throw new DataError('too-big', `the XML is longer than ${MAX_XML_LENGTH} characters`);
  }
  const parser = new SaxesParser({ xmlns: true });
  const open: ParsedElement[] = [];
  let root: XmlElement | undefined;
  let count = 0;
  let attributes = 0;

  const fail = (tag: DataErrorTag, cause: string): never => {
    throw new DataError(tag, `line ${parser.line}, column ${parser.column}: ${cause}`);
  };
  const addText = (content: string): void => {
    const element = open.at(-1);
    if (element) element.text += content;
  };
  parser.on('error', (error) => fail('malformed-message', error.message.replace(/^\d+:\d+: |\.$/g, '')));
  parser.on('doctype', () => fail('malformed-message', 'a document type declaration is not allowed'));
  parser.on('attribute', () => {
    if (++attributes > MAX_ATTRIBUTES)
      fail('too-big', `an element has more than ${MAX_ATTRIBUTES} attributes`);
  });
  parser.on('opentag', (tag) => {
    attributes = 0;
    if (open.length === MAX_XML_DEPTH) fail('too-big', `nested deeper than ${MAX_XML_DEPTH} levels`);
    if (++count > maxElements) fail('too-big', `more than ${maxElements} elements`);
    const parent = open.at(-1);
    const element = new ParsedElement(tag, parent);
    parent?.children.push(element);
    root ??= element;
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  // Clients often leave a line break between a message's framing and its XML declaration.
  const source = /^\s+<\?xml\s/.test(text) ? text.trimStart() : text;
  for (let at = 0; at < source.length; at += SLICE_LENGTH) {
    if (at > 0) yield;
    parser.write(source.slice(at, at + SLICE_LENGTH));
  }
  parser.close();
  return root ?? fail('malformed-message', 'there is no element');
}
