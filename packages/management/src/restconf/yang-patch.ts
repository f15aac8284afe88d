import type { Edit } from '@yangcast/engine';
import {
  DataError,
  isJsonObject,
  parsePath,
  type Json,
  type Schema,
  type Steps,
  type XmlElement,
} from '@yangcast/yang';
import { mapInSlices } from '../data/slices.js';
import { element, parametersOf, textElement, yangNamespace } from '../data/xml.js';
import { toProtocolError } from '../protocol-error.js';
import { valueFor, type Payload } from './body-value.js';
import { errorsJson, errorsXml, statusOf } from './errors.js';
import type { Answer, Exchange } from './exchange.js';
import type { Body } from './media.js';

const PATCH_MEMBERS = ['patch-id', 'comment', 'edit'];
const LEAVES = ['edit-id', 'operation', 'target', 'point', 'where'] as const;

/** One entry of the `edit` list, whichever its encoding. */
type GivenEdit = Partial<Record<(typeof LEAVES)[number], string>> & { readonly value: Payload | undefined };

export interface Patch {
  readonly id: string;
  /** With paths from the root. `resource` is the request's target, to which the patch's own are relative. */
  edits(schema: Schema, resource: string): Steps<Edit[]>;
}

/** RFC 8072 §2.2. */
export function* readPatch(body: Body): Steps<Patch> {
  const { id, edits } = yield* body.format === 'json' ? fromJson(body.json) : fromXml(body.xml);
  if (typeof id !== 'string') throw new DataError('missing-element', "the patch needs a 'patch-id'");
  return {
    id,
    *edits(schema, resource) {
      const all: Edit[] = [];
      for (const edit of edits) all.push(yield* toEdit(schema, resource, edit));
      return all;
    },
  };
}

/** RFC 8072 §2.3. The edits are one transaction, so an error is global, with the path of the node at fault. */
export async function patchStatus(
  id: string,
  { device, format }: Exchange,
  apply: () => Promise<unknown>,
): Promise<Answer> {
  const error = await apply().then(() => undefined, toProtocolError);
  const status = error ? statusOf(error) : 200;
  if (format === 'xml') {
    const content = [textElement('patch-id', id), error ? errorsXml(device.schema, error) : '<ok/>'];
    return { status, content: element('yang-patch-status', content, yangNamespace('ietf-yang-patch')) };
  }
  const outcome = error ? { errors: errorsJson(device.schema, error) } : { ok: [null] };
  return {
    status,
    content: JSON.stringify({ 'ietf-yang-patch:yang-patch-status': { 'patch-id': id, ...outcome } }),
  };
}

function* toEdit(schema: Schema, resource: string, given: GivenEdit): Steps<Edit> {
  yield;
  const { operation, where, point, value } = given;
  if (operation === undefined || given.target === undefined)
    throw new DataError(
      'missing-element',
      `the edit '${given['edit-id'] ?? ''}' needs an operation and a target`,
    );
  const fromRoot = (path: string): string => {
    const parts = [resource, path].map((part) => part.replace(/^\//, ''));
    return `/${parts.filter(Boolean).join('/')}`;
  };
  const target = fromRoot(given.target);
  return {
    operation: operation as Edit['operation'],
    target,
    value: value && (yield* valueFor(schema, parsePath(schema, target).node, value)),
    where: where as Edit['where'],
    point: point && fromRoot(point),
  };
}

function* fromJson(json: Json): Steps<{ id: unknown; edits: GivenEdit[] }> {
  const patch = isJsonObject(json) ? json['ietf-yang-patch:yang-patch'] : undefined;
  if (!isJsonObject(patch))
    throw new DataError('malformed-message', 'the body must be an ietf-yang-patch:yang-patch');
  checkMembers(Object.keys(patch), PATCH_MEMBERS);
  const edits = yield* mapInSlices([patch.edit ?? []].flat(), (edit: unknown): GivenEdit => {
    if (!isJsonObject(edit)) throw new DataError('bad-element', 'an edit must be an object');
    checkMembers(Object.keys(edit), [...LEAVES, 'value']);
    const wrong = LEAVES.find((name) => name in edit && typeof edit[name] !== 'string');
    if (wrong) throw new DataError('invalid-value', `an edit's '${wrong}' must be a string`);
    return { ...edit, value: edit.value === undefined ? undefined : { json: edit.value } };
  });
  return { id: patch['patch-id'], edits };
}

function* fromXml({ name, children }: XmlElement): Steps<{ id: unknown; edits: GivenEdit[] }> {
  if (name !== 'yang-patch') throw new DataError('malformed-message', 'the body must be a <yang-patch>');
  checkMembers(
    children.map((child) => child.name),
    PATCH_MEMBERS,
  );
  const edits = yield* mapInSlices(
    children.filter((child) => child.name === 'edit'),
    (edit): GivenEdit => {
      const { value, ...leaves } = parametersOf(edit, [...LEAVES, 'value']);
      const texts = Object.entries(leaves).map(([leaf, { text }]) => [leaf, text.trim()] as const);
      return { ...Object.fromEntries(texts), value: value && { elements: value.children } };
    },
  );
  return { id: children.find((child) => child.name === 'patch-id')?.text, edits };
}

function checkMembers(given: readonly string[], names: readonly string[]): void {
  const stray = given.find((name) => !names.includes(name));
  if (stray !== undefined) throw new DataError('unknown-element', `a YANG Patch has no '${stray}' here`);
}
