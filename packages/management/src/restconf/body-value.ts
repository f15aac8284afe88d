import {
  DataError,
  isInnerNode,
  isJsonObject,
  type Json,
  type JsonObject,
  type Schema,
  type SchemaNode,
  type Steps,
  type XmlElement,
} from '@yangcast/yang';
import { readConfigXml } from '../data/client-xml.js';

/** Data as a client sent it: JSON members, or sibling elements. */
export type Payload = { readonly json: Json | undefined } | { readonly elements: readonly XmlElement[] };

/** The one child of `parent` that the payload holds. */
export function* soleChild(
  schema: Schema,
  parent: SchemaNode,
  payload: Payload,
): Steps<{ node: SchemaNode; value: Json }> {
  if (!isInnerNode(parent))
    throw new DataError('invalid-value', `${parent.kind} '${parent.name}' has no children`);
  const json = 'json' in payload ? payload.json : yield* readConfigXml(schema, parent, payload.elements);
  const [member, ...others] = isJsonObject(json) ? Object.entries(json) : [];
  if (!member || others.length > 0)
    throw new DataError('bad-element', 'the data must be one node, under its name');
  const [name, value] = member;
  const node = parent.byName.get(name);
  if (!node) throw new DataError('unknown-element', `there is no node '${name}' here`);
  return { node, value };
}

/** The value of an edit on `node`, which the payload must name. The datastore's name is `data`. */
export function* valueFor(schema: Schema, node: SchemaNode, payload: Payload): Steps<JsonObject> {
  if (!node.parent) return yield* wholeDatastore(schema, payload);
  const given = yield* soleChild(schema, node.parent, payload);
  if (given.node === node) return { [node.qualifiedName]: given.value };
  throw new DataError('invalid-value', `the target is '${node.name}', but the data is '${given.node.name}'`);
}

function* wholeDatastore(schema: Schema, payload: Payload): Steps<JsonObject> {
  if ('elements' in payload) {
    const [first, ...others] = payload.elements;
    const wrapped =
      first?.name === 'data' &&
      others.length === 0 &&
      !schema.root.children.some(
        ({ name, module }) => name === 'data' && module.namespace === first.namespace,
      );
    return yield* readConfigXml(schema, schema.root, wrapped ? first.children : payload.elements);
  }
  const { json } = payload;
  const wrapped =
    isJsonObject(json) && Object.keys(json).length === 1 ? json['ietf-restconf:data'] : undefined;
  const tree = wrapped ?? json;
  if (isJsonObject(tree)) return tree;
  throw new DataError('bad-element', 'the data must be an object of top-level nodes');
}
