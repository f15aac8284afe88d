import { DataError, parsePath, type InstancePath } from '@yangcast/yang';
import { element, textElement, yangNamespace } from '../data/xml.js';
import { unsupportedAction } from '../protocol-error.js';
import { SN } from '../subscription-input.js';
import { edit } from './editing.js';
import { notFound, checkMethod, type Answer, type Exchange, type Resource } from './exchange.js';
import { retrieve } from './retrieval.js';

/** RFC 8040 §3.4 and §3.5. */
export function dataResource(resource: Resource, exchange: Exchange): Answer | Promise<Answer> {
  const path = resolve(resource.target, exchange);
  const { node } = path;
  if (node.kind === 'action') return checkMethod(exchange, ['POST']) ?? resetReceiver(path, exchange);
  if (node.lineage.some(({ kind }) => ['rpc', 'action', 'notification'].includes(kind)))
    throw notFound(`${resource.target} is not data`);
  const writable =
    ['running', 'candidate'].includes(resource.datastore ?? 'running') && (node.config || !node.parent);
  const writes = writable ? ['POST', 'PUT', 'PATCH', ...(node.parent ? ['DELETE'] : [])] : [];
  const optionsAnswer = checkMethod(exchange, ['GET', ...writes]);
  return optionsAnswer ?? (exchange.method === 'GET' ? retrieve : edit)(resource, path, exchange);
}

function resolve(target: string, { device }: Exchange): InstancePath {
  try {
    return parsePath(device.schema, target);
  } catch (error) {
    throw error instanceof DataError && error.tag === 'unknown-element' ? notFound(error.message) : error;
  }
}

/** The one action there is (RFC 8639 §2.5.5). */
async function resetReceiver({ node, keys }: InstancePath, { session, format }: Exchange): Promise<Answer> {
  if (node.qualifiedName !== `${SN}:reset`) throw unsupportedAction();
  const [id = '', name = ''] = keys;
  const output = await session.resetReceiver(Number(id), decodeURIComponent(name));
  const content =
    format === 'json'
      ? JSON.stringify({ [`${SN}:output`]: output })
      : element('output', textElement('time', output.time), yangNamespace(SN));
  return { status: 200, content };
}
