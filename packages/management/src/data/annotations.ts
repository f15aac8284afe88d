import type { DataTree, ReadOptions } from '@yangcast/engine';
import { escapeXml, isInnerNode, type Json, type JsonObject, type SchemaNode } from '@yangcast/yang';
import { valueIn } from './lookup.js';
import { yangNamespace } from './xml.js';

/** RFC 6243 §3. The first is the basic mode. */
export const DEFAULTS_MODES = ['explicit', 'report-all', 'report-all-tagged', 'trim'] as const;
const DEFAULT_NAMESPACE = 'urn:ietf:params:xml:ns:netconf:default:1.0';

const ORIGIN = 'ietf-origin:origin';
const DEFAULT = 'ietf-netconf-with-defaults:default';

/** RFC 8526 §3.1.1.2, RFC 8527 §3.2.1: the operational datastore reports its defaults in use even under `explicit`. */
export function inUseDefaults(mode: ReadOptions['withDefaults']): ReadOptions['withDefaults'] {
  return mode === 'explicit' ? undefined : mode;
}

/** The annotations of a node (RFC 7952 §5.2) as the attributes of its element. */
export function attributesFor(annotations: Json | undefined): string {
  const { [ORIGIN]: origin, [DEFAULT]: isDefault } = (annotations ?? {}) as JsonObject;
  return [
    typeof origin === 'string' &&
      ` xmlns:or="${yangNamespace('ietf-origin')}" or:origin="${escapeXml(origin.replace(/.*:/, 'or:'))}"`,
    isDefault && ` xmlns:wd="${DEFAULT_NAMESPACE}" wd:default="true"`,
  ]
    .filter(Boolean)
    .join('');
}

/** A node of a tree that was read by its path, with its annotations and the origin that it inherits. */
export function annotatedValueIn(
  tree: DataTree,
  node: SchemaNode,
): { value: Json | undefined; annotations?: Json | undefined } {
  const value = valueIn(tree, node);
  if (value === undefined) return { value };
  const ancestors = node.lineage.slice(0, -1).map((above) => [valueIn(tree, above)].flat()[0] as JsonObject);
  const own = (ancestors.at(-1) ?? (tree as JsonObject))[`@${node.member}`];
  const inherited = node.config ? ancestors.findLast((above) => '@' in above)?.['@'] : undefined;
  if (!inherited) return { value, annotations: own };
  const joined = (annotations: unknown): Json => ({ ...(inherited as JsonObject), ...(annotations ?? {}) });
  if (node.kind === 'leaf-list')
    return {
      value,
      annotations: (value as Json[]).map((_, at) => joined((own as Json[] | undefined)?.[at])),
    };
  if (!isInnerNode(node)) return { value, annotations: joined(own) };
  const marked = ({ '@': annotations, ...members }: JsonObject): Json => ({
    '@': joined(annotations),
    ...members,
  });
  return { value: node.kind === 'list' ? (value as JsonObject[]).map(marked) : marked(value as JsonObject) };
}
