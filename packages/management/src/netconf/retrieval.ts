import type { ReadOptions } from '@yangcast/engine';
import {
  compileDataFilter,
  DataError,
  escapeXml,
  xpathToJson,
  type JsonObject,
  type XmlElement,
} from '@yangcast/yang';
import { limitDepth, readDepth } from '../data/depth.js';
import { childrenToXml } from '../data/json-to-xml.js';
import { element, parametersOf, required, wordOf, yangNamespace } from '../data/xml.js';
import { findModuleText } from '../module-texts.js';
import { streamList, STREAMS_NAMESPACE } from './create-subscription.js';
import { dataFilter, subtreeFilter } from './filter.js';
import { checkRunning, datastoreIn, type Caller, type Reply } from './operation.js';

export async function get(request: XmlElement, caller: Caller): Promise<Reply> {
  const { filter } = parametersOf(request, ['filter']);
  const spec = filter && dataFilter(caller.device.schema, filter);
  const data = await caller.session.read('xml', { ...spec });
  const wantsStreams = filter?.children.some(({ namespace }) => namespace === STREAMS_NAMESPACE);
  return { content: ['<data>', data, wantsStreams ? await streamList(caller.session) : '', '</data>'] };
}

export async function getConfig(request: XmlElement, { device, session }: Caller): Promise<Reply> {
  const { source, filter } = parametersOf(request, ['source', 'filter']);
  checkRunning(source, 'source');
  const data = await session.read('xml', {
    datastore: 'running',
    ...(filter && dataFilter(device.schema, filter)),
  });
  return { content: ['<data>', data, '</data>'] };
}

/** RFC 8526 §3.1.1. */
export async function getData(request: XmlElement, caller: Caller): Promise<Reply> {
  const { schema } = caller.device;
  const given = parametersOf(request, [
    'datastore',
    'subtree-filter',
    'xpath-filter',
    'config-filter',
    'max-depth',
  ]);
  const { 'subtree-filter': subtree, 'xpath-filter': xpath, 'config-filter': config } = given;
  if (subtree && xpath)
    throw new DataError('bad-element', 'give <subtree-filter> or <xpath-filter>, not both');
  const spec = xpath
    ? { xpath: xpathToJson(schema, xpath, xpath.text.trim()) }
    : subtree && subtreeFilter(schema, subtree);
  const options: ReadOptions = {
    datastore: datastoreIn(given.datastore, ['running', 'intended', 'operational']),
    content: config && (wordOf(config, ['true', 'false']) === 'true' ? 'config' : 'state'),
    ...spec,
  };
  const depth = readDepth(given['max-depth']?.text.trim(), 'max-depth');

  const start = `<data xmlns="${yangNamespace('ietf-netconf-nmda')}">`;
  if (depth === Infinity) return { content: [start, await caller.session.read('xml', options), '</data>'] };
  const { targets } = compileDataFilter(schema, spec);
  const selected = targets.flatMap((node) => (node === schema.root ? schema.root.children : [node]));
  const tree = limitDepth(schema.root, (await caller.session.get(options)) as JsonObject, selected, depth);
  return { content: [start, childrenToXml(schema, schema.root, tree), '</data>'] };
}

export function getSchema(request: XmlElement, { device }: Caller): Reply {
  const { identifier, version, format } = parametersOf(request, ['identifier', 'version', 'format']);
  const name = required(identifier, 'identifier').text.trim();
  const text = findModuleText(device.schema, name, version?.text.trim(), format?.text.trim());
  // Lines and quotes stay as they are, for people and for clients that unescape little.
  const escaped = text.replace(/[^\n\t"]+/g, escapeXml);
  return { content: [element('data', escaped, yangNamespace('ietf-netconf-monitoring'))] };
}
