import type { DataTree } from '@yangcast/engine';
import { DataError, isJsonObject, parseXml, xmlToJson, type Schema, type XmlElement } from '@yangcast/yang';
import { messageOf, ScenarioError } from '../errors.js';
import { formatOf, parseDocument, placeOf, type Pointer } from './document.js';
import { readText } from './read-text.js';

/** What NETCONF and RESTCONF put around a datastore's contents. */
const XML_WRAPPERS = ['rpc-reply', 'data', 'config'];
const JSON_WRAPPER = 'ietf-restconf:data';

export interface DataFile {
  readonly tree: DataTree;
  /** The error with this file's name before it, and the line if the error names a path. */
  blame(error: unknown): Promise<ScenarioError>;
}

/** Reads instance data in JSON, YAML or XML as RFC 7951 JSON. */
export async function readDataFile(file: string, schema: Schema): Promise<DataFile> {
  const text = readText(file);
  const blameFile = (error: unknown): ScenarioError => new ScenarioError(`${file}: ${messageOf(error)}`);
  if (formatOf(file, text) === 'xml') {
    try {
      return { tree: readXml(text, schema), blame: (error) => Promise.resolve(blameFile(error)) };
    } catch (error) {
      throw blameFile(error);
    }
  }
  const document = await parseDocument(text, file);
  const wrapped = isObject(document) && Object.keys(document).join() === JSON_WRAPPER;
  const tree = wrapped ? document[JSON_WRAPPER] : document;
  if (!isObject(tree)) throw blameFile('this must be an object whose members are top-level nodes');
  return {
    tree,
    blame: async (error) => {
      const pointer = pointerTo(error, tree);
      if (pointer.length === 0) return blameFile(error);
      const place = await placeOf(text, file, wrapped ? [JSON_WRAPPER, ...pointer] : pointer);
      return new ScenarioError(`${place}: ${messageOf(error)}`);
    },
  };
}

function isObject(value: unknown): value is DataTree {
  return isJsonObject(value);
}

/** A file may have several top-level nodes, which makes it no XML document until they have a root. */
function readXml(text: string, schema: Schema): DataTree {
  if (!/\S/.test(text)) throw new Error('the file is empty');
  const body = text.replace(/^\s*<\?xml\s[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, ' '));
  // A DOCTYPE inside the added root would give a misleading error, so the original text is parsed for it.
  if (body.includes('<!DOCTYPE')) parseXml(text);
  const root = parseXml(`<_>${body}</_>`);
  if (/\S/.test(root.text)) throw new Error('there is text outside the XML elements');
  return xmlToJson(schema, schema.root, unwrap(root.children, schema));
}

function unwrap(elements: readonly XmlElement[], schema: Schema): readonly XmlElement[] {
  const [only] = elements;
  if (!only || elements.length > 1 || !XML_WRAPPERS.includes(only.name)) return elements;
  const module = schema.modulesByNamespace.get(only.namespace);
  const node = module && schema.root.byName.get(`${module.name}:${only.name}`);
  return node ? elements : unwrap(only.children, schema);
}

/** Follows the RFC 8040 path of a data error through the JSON, as far as it goes. */
export function pointerTo(error: unknown, tree: DataTree): Pointer {
  const pointer: (string | number)[] = [];
  let value: unknown = tree;
  for (const step of (error instanceof DataError ? (error.path ?? '') : '').split('/').slice(1)) {
    const [, name = '', keys, position] = /^([^=[]*)(?:=(.*)|\[(\d+)\])?/.exec(step) ?? [];
    if (!isObject(value) || !Object.hasOwn(value, name)) return pointer;
    pointer.push(name);
    value = value[name];
    if (!Array.isArray(value)) continue;
    const index =
      keys === undefined ? Number(position) - 1 : value.findIndex((entry) => hasKeys(entry, keys));
    if (!(index >= 0)) return pointer;
    pointer.push(index);
    value = value[index];
  }
  const unknownName = error instanceof DataError && /^no node is named "([^"]*)"/.exec(error.detail)?.[1];
  return unknownName ? [...pointer, unknownName] : pointer;
}

function hasKeys(entry: unknown, keys: string): boolean {
  const values = isObject(entry) ? Object.values(entry).map((value) => JSON.stringify(value)) : [];
  return keys
    .split(',')
    .map(decodeURIComponent)
    .every((key) => values.includes(key) || values.includes(JSON.stringify(key)));
}
