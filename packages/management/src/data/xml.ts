import { DataError, escapeXml, type XmlElement } from '@yangcast/yang';

export const NETCONF_NAMESPACE = 'urn:ietf:params:xml:ns:netconf:base:1.0';

/** The namespace of an IETF module. */
export function yangNamespace(module: string): string {
  return `urn:ietf:params:xml:ns:yang:${module}`;
}

/** `content` is markup already. */
export function element(name: string, content: string | readonly string[], namespace?: string): string {
  const start = namespace === undefined ? name : `${name} xmlns="${escapeXml(namespace)}"`;
  return `<${start}>${typeof content === 'string' ? content : content.join('')}</${name}>`;
}

export function textElement(name: string, text: string | number, namespace?: string): string {
  return element(name, escapeXml(String(text)), namespace);
}

export function changed(source: XmlElement, changes: Partial<XmlElement>): XmlElement {
  const { name, namespace, attributes, children, text } = source;
  const namespaceOf = (prefix: string): string | undefined => source.namespaceOf(prefix);
  return { name, namespace, attributes, children, text, namespaceOf, ...changes };
}

export function attributeOf({ attributes }: XmlElement, name: string): string | undefined {
  return attributes.find((attribute) => attribute.name === name)?.value;
}

/** The children by name, whatever their namespace: clients differ in which they give to parameters. */
export function parametersOf<Name extends string>(
  parent: XmlElement,
  names: readonly Name[],
): Partial<Record<Name, XmlElement>> {
  const found: Partial<Record<Name, XmlElement>> = {};
  for (const child of parent.children) {
    const name = names.find((each) => each === child.name);
    if (!name) throw new DataError('unknown-element', `<${parent.name}> takes no <${child.name}> here`);
    if (found[name]) throw new DataError('bad-element', `<${name}> is given twice`);
    found[name] = child;
  }
  return found;
}

export function required(parameter: XmlElement | undefined, name: string): XmlElement {
  if (!parameter) throw new DataError('missing-element', `<${name}> is missing`);
  return parameter;
}

/** The parameter's text, which must be one of the words. Where it is absent, the first. */
export function wordOf<Word extends string>(
  parameter: XmlElement | undefined,
  words: readonly [Word, ...Word[]],
): Word {
  if (!parameter) return words[0];
  const word = words.find((each) => each === parameter.text.trim());
  if (!word) throw new DataError('invalid-value', `<${parameter.name}> must be one of: ${words.join(', ')}`);
  return word;
}
