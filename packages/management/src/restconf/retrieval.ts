import { createHash } from 'node:crypto';
import type { Device, ReadOptions } from '@yangcast/engine';
import { DataError, isInnerNode, isLeafNode, type InstancePath, type JsonObject } from '@yangcast/yang';
import { annotatedValueIn, DEFAULTS_MODES, inUseDefaults } from '../data/annotations.js';
import { limitDepth, readDepth } from '../data/depth.js';
import { childrenToXml, nodeToXml } from '../data/json-to-xml.js';
import { publishCapabilities } from './capabilities.js';
import { RESTCONF_NAMESPACE } from './errors.js';
import { checkQuery, notFound, type Answer, type Exchange, type Resource } from './exchange.js';
import type { Format } from './media.js';

const CONTENTS = new Map<string, ReadOptions['content']>([
  ['all', 'all'],
  ['config', 'config'],
  ['nonconfig', 'state'],
]);

/** GET and HEAD (RFC 8040 §4.2, §4.3). */
export async function retrieve(
  resource: Resource,
  { node }: InstancePath,
  exchange: Exchange,
): Promise<Answer> {
  const { target } = resource;
  const { device, session, query, format } = exchange;
  const { schema } = device;
  checkQuery(exchange, ['content', 'depth', 'with-defaults', 'with-origin']);
  const options = readOptions(resource, exchange);
  const depth = readDepth(query.get('depth'), 'depth');
  if (!node.parent || node.module.name === 'ietf-restconf-monitoring') publishCapabilities(device);

  const read = async (other: ReadOptions = {}, levels = depth): Promise<JsonObject> => {
    const tree = (await session.get({ ...options, ...other })) as JsonObject;
    return levels === Infinity ? tree : limitDepth(schema.root, tree, [node], levels);
  };
  if (!node.parent) {
    const headers = { etag: await entityTag(device) };
    if (depth === Infinity)
      return { status: 200, headers, content: wrapData(format, await session.read(format, options)) };
    const tree = await read();
    const text = format === 'json' ? JSON.stringify(tree) : childrenToXml(schema, schema.root, tree);
    return { status: 200, headers, content: wrapData(format, Buffer.from(text)) };
  }

  let found = annotatedValueIn(await read(), node);
  // §4.8.1: content selects among the descendants of the target.
  if (found.value === undefined && options.content !== 'all')
    found = annotatedValueIn(await read({ content: 'all' }, isInnerNode(node) ? 1 : depth), node);
  // §3.5.4: a leaf that is asked for by name gives its default.
  const givesDefault =
    isLeafNode(node) && node.defaults.length > 0 && !resource.datastore && !query.has('with-defaults');
  if (found.value === undefined && givesDefault)
    found = { value: annotatedValueIn(await read({ withDefaults: 'report-all' }), node).value };
  const { value, annotations } = found;
  if (value === undefined) throw notFound(`${target} does not exist`);
  const name = node.qualifiedName;
  if (format === 'json')
    return { status: 200, content: JSON.stringify({ [name]: value, [`@${name}`]: annotations }) };
  if (Array.isArray(value) && value.length > 1)
    throw new DataError(
      'invalid-value',
      'XML can hold only one entry: name one, or ask for the parent or for JSON',
      target,
    );
  return { status: 200, content: nodeToXml(schema, node, value, annotations) };
}

function readOptions({ target, datastore }: Resource, { query, candidate }: Exchange): ReadOptions {
  const content = CONTENTS.get(query.get('content') ?? 'all');
  if (!content) throw new DataError('invalid-value', 'content must be one of: all, config, nonconfig');
  const mode = DEFAULTS_MODES.find((each) => each === (query.get('with-defaults') ?? 'explicit'));
  if (!mode)
    throw new DataError('invalid-value', `with-defaults must be one of: ${DEFAULTS_MODES.join(', ')}`);
  const withOrigin = query.has('with-origin');
  if (withOrigin && (datastore !== 'operational' || query.get('with-origin')))
    throw new DataError(
      'invalid-value',
      'with-origin takes no value, and is for ds/ietf-datastores:operational',
    );
  const common = { path: target, content, withOrigin };
  if (datastore) {
    const source = datastore === 'candidate' ? candidate.source : { datastore };
    return { ...common, ...source, withDefaults: inUseDefaults(mode) };
  }
  return { ...common, datastore: content === 'config' ? 'running' : 'operational', withDefaults: mode };
}

/** That of the datastore, which changes with its configuration (RFC 8040 §3.4.1.2). */
export async function entityTag(device: Device): Promise<string> {
  const running = JSON.stringify(await device.get({ datastore: 'running' }));
  return `"${createHash('sha256').update(running).digest('base64url').slice(0, 22)}"`;
}

function wrapData(format: Format, content: Uint8Array): Buffer {
  const [start, end] =
    format === 'json' ? ['{"ietf-restconf:data":', '}'] : [`<data xmlns="${RESTCONF_NAMESPACE}">`, '</data>'];
  return Buffer.concat([Buffer.from(start), content, Buffer.from(end)]);
}
