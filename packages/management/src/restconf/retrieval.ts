import { createHash } from 'node:crypto';
import type { Device, ReadOptions } from '@yangcast/engine';
import { DataError, type InstancePath, type JsonObject } from '@yangcast/yang';
import { limitDepth, readDepth } from '../data/depth.js';
import { childrenToXml, nodeToXml } from '../data/json-to-xml.js';
import { valueIn } from '../data/lookup.js';
import { publishCapabilities } from './capabilities.js';
import type { Resource } from './data-resource.js';
import { RESTCONF_NAMESPACE } from './errors.js';
import { checkQuery, notFound, type Answer, type Exchange } from './exchange.js';
import type { Format } from './media.js';

const CONTENTS = new Map<string, ReadOptions['content']>([
  ['all', 'all'],
  ['config', 'config'],
  ['nonconfig', 'state'],
]);

/** GET and HEAD (RFC 8040 §4.2, §4.3). */
export async function retrieve(
  { target, datastore }: Resource,
  { node }: InstancePath,
  exchange: Exchange,
): Promise<Answer> {
  const { device, session, query, format } = exchange;
  const { schema } = device;
  checkQuery(exchange, ['content', 'depth']);
  const content = CONTENTS.get(query.get('content') ?? 'all');
  if (!content) throw new DataError('invalid-value', 'content must be one of: all, config, nonconfig');
  const depth = readDepth(query.get('depth'), 'depth');
  const options = {
    datastore: datastore ?? (content === 'config' ? 'running' : 'operational'),
    path: target,
    content,
  };
  if (!node.parent || node.module.name === 'ietf-restconf-monitoring') publishCapabilities(device);

  const read = async (): Promise<JsonObject> => {
    const tree = (await session.get(options)) as JsonObject;
    return depth === Infinity ? tree : limitDepth(schema.root, tree, [node], depth);
  };
  if (!node.parent) {
    const headers = { etag: await entityTag(device) };
    if (depth === Infinity)
      return { status: 200, headers, content: wrapData(format, await session.read(format, options)) };
    const tree = await read();
    const text = format === 'json' ? JSON.stringify(tree) : childrenToXml(schema, schema.root, tree);
    return { status: 200, headers, content: wrapData(format, Buffer.from(text)) };
  }

  const value = valueIn(await read(), node);
  if (value === undefined) throw notFound(`${target} does not exist`);
  if (format === 'json') return { status: 200, content: JSON.stringify({ [node.qualifiedName]: value }) };
  if (Array.isArray(value) && value.length > 1)
    throw new DataError(
      'invalid-value',
      'XML can hold only one entry: name one, or ask for the parent or for JSON',
      target,
    );
  return { status: 200, content: nodeToXml(schema, node, value) };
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
