import type { ReadOptions } from '@yangcast/engine';
import {
  compileDataFilter,
  DataError,
  escapeXml,
  xpathToJson,
  type JsonObject,
  type XmlElement,
} from '@yangcast/yang';
import { DEFAULTS_MODES, inUseDefaults } from '../data/annotations.js';
import { limitDepth, readDepth } from '../data/depth.js';
import { childrenToXml } from '../data/json-to-xml.js';
import { changed, element, parametersOf, required, wordOf, yangNamespace } from '../data/xml.js';
import { findModuleText } from '../module-texts.js';
import { streamList, STREAMS_NAMESPACE } from './create-subscription.js';
import { dataFilter, subtreeFilter } from './filter.js';
import { configurationIn, datastoreIn, type Caller, type Reply } from './operation.js';

const ORIGIN_FILTERS = ['origin-filter', 'negated-origin-filter'];
const ORIGINS = ['intended', 'dynamic', 'system', 'learned', 'default', 'unknown'] as const;

export async function get(request: XmlElement, caller: Caller): Promise<Reply> {
  const { filter, 'with-defaults': mode } = parametersOf(request, ['filter', 'with-defaults']);
  const spec = filter && dataFilter(caller.device.schema, filter);
  const data = await caller.session.read('xml', { ...spec, withDefaults: defaultsMode(mode) });
  const wantsStreams = filter?.children.some(({ namespace }) => namespace === STREAMS_NAMESPACE);
  return { content: ['<data>', data, wantsStreams ? await streamList(caller.session) : '', '</data>'] };
}

export async function getConfig(request: XmlElement, caller: Caller): Promise<Reply> {
  const {
    source,
    filter,
    'with-defaults': mode,
  } = parametersOf(request, ['source', 'filter', 'with-defaults']);
  const data = await caller.session.read('xml', {
    ...configurationIn(source, 'source', caller).source,
    ...(filter && dataFilter(caller.device.schema, filter)),
    withDefaults: defaultsMode(mode),
  });
  return { content: ['<data>', data, '</data>'] };
}

/** RFC 8526 §3.1.1. */
export async function getData(request: XmlElement, caller: Caller): Promise<Reply> {
  const { schema } = caller.device;
  const origins = request.children.filter(({ name }) => ORIGIN_FILTERS.includes(name));
  const children = request.children.filter(({ name }) => !ORIGIN_FILTERS.includes(name));
  const given = parametersOf(changed(request, { children }), [
    'datastore',
    'subtree-filter',
    'xpath-filter',
    'config-filter',
    'max-depth',
    'with-origin',
    'with-defaults',
  ]);
  const { 'subtree-filter': subtree, 'xpath-filter': xpath, 'config-filter': config } = given;
  if (subtree && xpath)
    throw new DataError('bad-element', 'give <subtree-filter> or <xpath-filter>, not both');
  const spec = xpath
    ? { xpath: xpathToJson(schema, xpath, xpath.text.trim()) }
    : subtree && subtreeFilter(schema, subtree);
  const datastore = datastoreIn(given.datastore, ['running', 'candidate', 'intended', 'operational']);
  const withOrigin = given['with-origin'] !== undefined;
  if ((withOrigin || origins.length > 0) && datastore !== 'operational')
    throw new DataError('invalid-value', 'only the operational datastore has origins');
  const options: ReadOptions = {
    ...(datastore === 'candidate' ? caller.candidate.source : { datastore }),
    withDefaults: inUseDefaults(defaultsMode(given['with-defaults'])),
    withOrigin,
    originFilter: originFilter(origins),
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

export function defaultsMode(parameter: XmlElement | undefined): ReadOptions['withDefaults'] {
  return wordOf(parameter, DEFAULTS_MODES);
}

function originFilter(entries: readonly XmlElement[]): ReadOptions['originFilter'] {
  const [first] = entries;
  if (!first) return undefined;
  if (entries.some(({ name }) => name !== first.name))
    throw new DataError('bad-element', 'give <origin-filter> or <negated-origin-filter>, not both');
  const nameIn = (entry: XmlElement): string =>
    wordOf(changed(entry, { text: entry.text.slice(entry.text.indexOf(':') + 1) }), ORIGINS);
  return {
    origins: entries.map((entry) => `ietf-origin:${nameIn(entry)}`),
    negated: first.name !== 'origin-filter',
  };
}

export function getSchema(request: XmlElement, { device }: Caller): Reply {
  const { identifier, version, format } = parametersOf(request, ['identifier', 'version', 'format']);
  const name = required(identifier, 'identifier').text.trim();
  const text = findModuleText(device.schema, name, version?.text.trim(), format?.text.trim());
  // Lines and quotes stay as they are, for people and for clients that unescape little.
  const escaped = text.replace(/[^\n\t"]+/g, escapeXml);
  return { content: [element('data', escaped, yangNamespace('ietf-netconf-monitoring'))] };
}
