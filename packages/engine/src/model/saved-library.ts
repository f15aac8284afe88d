// What a router says of its modules: a NETCONF hello (RFC 6020 §5.6.4) or a YANG library (RFC 7895, RFC 8525).

import { readFileSync } from 'node:fs';
import { DataError, decodeText, parseJson, parseXml, SchemaError, type XmlElement } from '@yangcast/yang';

export interface ListedModule {
  readonly name: string;
  readonly revision: string | undefined;
  readonly features: readonly string[];
  readonly deviations: readonly string[];
}

/** The implemented modules, by name. */
export type SavedLibrary = ReadonlyMap<string, ListedModule>;

/** XML and JSON in one shape, without namespaces. */
type Element = Pick<XmlElement, 'name' | 'text'> & { readonly children: readonly Element[] };

const END_OF_MESSAGE = ']]>]]>';

export function readSavedLibrary(file: string): SavedLibrary {
  const text = decodeText(readBytes(file), file);
  try {
    const listed = documentsIn(text).flatMap(libraryEntries);
    const modules = listed.length > 0 ? listed : capabilitiesIn(text);
    if (modules.length > 0) return new Map(modules.map((module) => [module.name, module]));
  } catch (error) {
    throw error instanceof DataError ? new SchemaError(`${file}: ${error.message}`) : error;
  }
  throw new SchemaError(
    `${file} lists no modules; it should be a NETCONF hello, or a YANG library in XML or JSON`,
  );
}

function readBytes(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SchemaError(`cannot read ${file}: ${code === 'ENOENT' ? 'it does not exist' : message}`);
  }
}

/** A hello is left to `capabilitiesIn`, since one that is copied from a terminal is often no longer XML. */
function documentsIn(text: string): Element[] {
  if (/^\s*\{/.test(text)) return fromJson('', parseJson(text));
  return text
    .split(END_OF_MESSAGE)
    .filter((message) => /<(?:[\w.-]+:)?module[\s>]/.test(message))
    .map((message) => parseXml(message.slice(message.indexOf('<'))));
}

function fromJson(member: string, value: unknown): Element[] {
  if (Array.isArray(value)) return value.flatMap((item) => fromJson(member, item));
  const members = typeof value === 'object' && value ? Object.entries(value) : [];
  const children = members.flatMap(([name, child]) => fromJson(name, child));
  return [
    { name: member.slice(member.indexOf(':') + 1), text: typeof value === 'string' ? value : '', children },
  ];
}

function libraryEntries(element: Element): ListedModule[] {
  if (element.name !== 'module') return element.children.flatMap(libraryEntries);
  // RFC 7895 makes a deviation an entry with a name, and RFC 8525 a value.
  const valuesOf = ({ children }: Element, name: string): string[] =>
    children
      .filter((child) => child.name === name)
      .flatMap((child) => child.text.trim() || valuesOf(child, 'name'));
  const [name] = valuesOf(element, 'name');
  if (name === undefined || valuesOf(element, 'conformance-type').includes('import')) return [];
  const [revision] = valuesOf(element, 'revision');
  return [
    { name, revision, features: valuesOf(element, 'feature'), deviations: valuesOf(element, 'deviation') },
  ];
}

function capabilitiesIn(text: string): ListedModule[] {
  const plain = text.replace(/<!--[^]*?(?:-->|$)/g, '').replace(/&(?:amp|#38|#x26);|\\u0026/g, '&');
  return [...plain.matchAll(/\?([^\s<>"'\]]+)/g)].flatMap(([, query]) => {
    const parameters = new URLSearchParams(query);
    const listOf = (parameter: string): string[] => parameters.get(parameter)?.match(/[^,]+/g) ?? [];
    const [[name], [revision]] = [listOf('module'), listOf('revision')];
    return name ? [{ name, revision, features: listOf('features'), deviations: listOf('deviations') }] : [];
  });
}
