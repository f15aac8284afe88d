import {
  ByteWriter,
  encoderFor,
  isInnerNode,
  NO_COUNTERS,
  parseValue,
  type InnerNode,
  type Json,
  type JsonObject,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import { attributesFor } from './annotations.js';
import { element } from './xml.js';

/** A node's RFC 7951 value as XML. Unlike a stored tree, it keeps the empty containers that a depth limit leaves. */
export function nodeToXml(schema: Schema, node: SchemaNode, value: Json, annotations?: Json): string {
  if (isInnerNode(node)) {
    const instances = (node.kind === 'list' ? value : [value]) as readonly JsonObject[];
    const write = (members: JsonObject): string =>
      annotated(
        element(node.name, childrenToXml(schema, node, members), node.module.namespace),
        members['@'],
      );
    return instances.map(write).join('');
  }
  if (Array.isArray(annotations))
    return (value as Json[])
      .map((item, at) => nodeToXml(schema, node, [item], annotations[at] as Json))
      .join('');
  const parsed = parseValue(node, value);
  if (parsed === undefined) return '';
  const out = new ByteWriter(256);
  encoderFor(schema, 'xml').writeNode(out, node, parsed, NO_COUNTERS);
  return annotated(Buffer.from(out.bytes.subarray(0, out.length)).toString(), annotations);
}

export function childrenToXml(schema: Schema, parent: InnerNode, members: JsonObject): string {
  const write = ([member, value]: [string, Json]): string => {
    const node = parent.byName.get(member);
    return node ? nodeToXml(schema, node, value, members[`@${member}`]) : '';
  };
  return Object.entries(members).map(write).join('');
}

function annotated(xml: string, annotations: Json | undefined): string {
  return annotations ? xml.replace(/^<[^\s/>]+/, (start) => start + attributesFor(annotations)) : xml;
}
