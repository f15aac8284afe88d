import type { Edit } from '@yangcast/engine';
import {
  DataError,
  hasEntries,
  isImplicitContainer,
  type InstancePath,
  type Json,
  type SchemaNode,
} from '@yangcast/yang';
import { exists } from '../data/lookup.js';
import { childPath } from '../data/paths.js';
import { inSlices } from '../data/slices.js';
import { ProtocolError } from '../protocol-error.js';
import { soleChild, valueFor, type Payload } from './body-value.js';
import { checkQuery, notFound, type Answer, type Exchange, type Resource } from './exchange.js';
import { entityTag } from './retrieval.js';
import { patchStatus, readPatch } from './yang-patch.js';

/** POST, PUT, PATCH and DELETE (RFC 8040 §4.4 to §4.7), and YANG Patch (RFC 8072). */
export async function edit(
  { base, target, datastore }: Resource,
  { node }: InstancePath,
  exchange: Exchange,
): Promise<Answer> {
  const { method, body, device, session } = exchange;
  const { schema } = device;
  checkQuery(exchange, method === 'POST' || method === 'PUT' ? ['insert', 'point'] : []);
  if (body?.isPatch && method !== 'PATCH')
    throw new ProtocolError('invalid-value', 'a YANG Patch needs the method PATCH', { status: 415 });

  const store = datastore === 'candidate' ? exchange.candidate : exchange.running;
  const write = async (edits: readonly Edit[], mustExist: boolean): Promise<boolean> => {
    let existed = true;
    await store.write(session, async () => {
      const configured = !node.parent || (await exists(session, schema, target, store.source));
      // A resource exists if a GET would show it, such as an interface that is not configured yet.
      existed =
        configured || (!datastore && (await exists(session, schema, target, { withDefaults: 'explicit' })));
      if (method === 'DELETE' && !configured && !isImplicitContainer(node)) {
        const why = existed ? 'is not configured: it is only in the operational datastore' : 'does not exist';
        throw new ProtocolError('data-missing', `${target} ${why}`, {
          type: 'application',
          path: target,
          status: 404,
        });
      }
      if (mustExist && !existed && !isImplicitContainer(node)) throw notFound(`${target} does not exist`);
      await checkPreconditions(exchange, existed);
      return edits;
    });
    return existed;
  };

  if (method === 'DELETE') {
    // §4.7.
    if (hasEntries(node) && !/=[^/]*$/.test(target))
      throw new DataError('invalid-value', 'DELETE takes one entry: name it, or delete the parent', target);
    await write([{ operation: 'remove', target }], true);
    return { status: 204 };
  }
  if (!body) throw new DataError('missing-element', `${method} needs a body`);
  if (body.isPatch) {
    const patch = await inSlices(readPatch(body));
    return patchStatus(patch.id, exchange, async () =>
      write(await inSlices(patch.edits(schema, target)), true),
    );
  }
  const payload: Payload = body.format === 'json' ? body : { elements: [body.xml] };
  if (method === 'POST') {
    const child = await inSlices(soleChild(schema, node, payload));
    const created = childPath(target, child.node, oneInstance(child.node, child.value));
    const value = { [child.node.qualifiedName]: child.value };
    await write([{ operation: 'create', target: created, value }, ...insertEdits(created, exchange)], true);
    return { status: 201, headers: { location: base + created } };
  }
  const operation = method === 'PUT' ? 'replace' : 'merge';
  const value = await inSlices(valueFor(schema, node, payload));
  const existed = await write(
    [{ operation, target, value }, ...insertEdits(target, exchange)],
    method === 'PATCH',
  );
  return { status: existed || method === 'PATCH' ? 204 : 201 };
}

function oneInstance(node: SchemaNode, value: Json): Json {
  if (!hasEntries(node) || !Array.isArray(value)) return value;
  if (value.length === 1) return value[0] as Json;
  throw new DataError('bad-element', `POST creates one entry of '${node.name}', not ${value.length}`);
}

/** RFC 8040 §4.8.5 and §4.8.6. */
function insertEdits(target: string, { query }: Exchange): Edit[] {
  const where = query.get('insert') as Edit['where'];
  const point = query.get('point');
  if (point !== undefined && where !== 'before' && where !== 'after')
    throw new DataError('invalid-value', 'point needs insert=before or insert=after');
  return where === undefined ? [] : [{ operation: 'move', target, where, point }];
}

/** RFC 7232 §3.1 and §3.2, with the datastore's entity tag for every resource. */
async function checkPreconditions({ request, device }: Exchange, targetExists: boolean): Promise<void> {
  const { 'if-match': wanted, 'if-none-match': unwanted } = request.headers;
  const matches = async (tags: string): Promise<boolean> =>
    tags === '*' ? targetExists : tags.includes(await entityTag(device));
  const failure = (cause: string): Error => new ProtocolError('operation-failed', cause, { status: 412 });
  if (wanted !== undefined && !(await matches(wanted)))
    throw failure(
      wanted === '*' ? 'the target does not exist' : 'the configuration has changed since that entity tag',
    );
  if (unwanted !== undefined && (await matches(unwanted)))
    throw failure(unwanted === '*' ? 'the target exists' : 'the configuration has that entity tag');
}
