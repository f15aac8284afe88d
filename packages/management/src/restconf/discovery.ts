import type { Device } from '@yangcast/engine';
import { readDepth } from '../data/depth.js';
import { element, textElement } from '../data/xml.js';
import { RESTCONF_NAMESPACE } from './errors.js';
import { checkQuery, checkMethod, type Answer, type Exchange } from './exchange.js';
import { OPERATION_NAMES } from './operations.js';

/** RFC 8040 §3.1. */
export const HOST_META: Answer = {
  status: 200,
  headers: { 'content-type': 'application/xrd+xml' },
  content: element(
    'XRD',
    '<Link rel="restconf" href="/restconf"/>',
    'http://docs.oasis-open.org/ns/xri/xrd-1.0',
  ),
};

/** RFC 8040 §3.3. Undefined for any other path. */
export function apiResource(path: string, exchange: Exchange): Answer | undefined {
  const resource = describe(path, exchange.device);
  if (!resource) return undefined;
  checkQuery(exchange, ['depth']);
  // §4.8.2. Nothing here is more than two levels deep.
  const childless =
    readDepth(exchange.query.get('depth'), 'depth') === 1 && typeof resource.json === 'object';
  const { name, json, xml } = childless ? { ...resource, json: {}, xml: '' } : resource;
  const content =
    exchange.format === 'json'
      ? JSON.stringify({ [`ietf-restconf:${name}`]: json })
      : element(name, xml, RESTCONF_NAMESPACE);
  return checkMethod(exchange, ['GET']) ?? { status: 200, content };
}

function describe(
  path: string,
  { schema }: Device,
): { name: string; json: unknown; xml: string } | undefined {
  const version = schema.modules.get('ietf-yang-library')?.revision ?? '';
  switch (path) {
    case '/restconf':
      return {
        name: 'restconf',
        json: { data: {}, operations: {}, 'yang-library-version': version },
        xml: `<data/><operations/>${textElement('yang-library-version', version)}`,
      };
    case '/restconf/yang-library-version':
      return { name: 'yang-library-version', json: version, xml: version };
    case '/restconf/operations': {
      const nodes = OPERATION_NAMES.flatMap((name) => schema.root.byName.get(name) ?? []);
      return {
        name: 'operations',
        json: Object.fromEntries(nodes.map(({ qualifiedName }) => [qualifiedName, [null]])),
        xml: nodes.map(({ name, module }) => element(name, '', module.namespace)).join(''),
      };
    }
    default:
      return undefined;
  }
}
