import {
  EntryList,
  EVERYTHING,
  hasEntries,
  keyValues,
  NO_COUNTERS,
  decodeKey,
  scalarText,
  View,
  type DataObject,
  type InstancePath,
  type Scalar,
  type Schema,
  type SchemaNode,
  type Selection,
} from '@yangcast/yang';
import { editsFor } from '../changes/pending-changes.js';
import { visibleChanges } from '../changes/visible-changes.js';
import type { Author } from '../protocol/commands.js';
import type { Commit } from '../store/transaction.js';
import { mayRead } from './access.js';
import { checkEvent, type EventContent } from './event-stream.js';

/** The edit list is optional, and is left out where it would be longer than this. */
const MAX_LISTED_EDITS = 1000;

const CONFIG_CHANGE = 'ietf-netconf-notifications:netconf-config-change';

const NETCONF_OPERATIONS = {
  create: 'create',
  insert: 'create',
  delete: 'delete',
  replace: 'replace',
  move: 'merge',
};

/** The netconf-config-change of a commit to running (RFC 6470 §2.2). Undefined if nothing changed. */
export function configChangeEvent(
  schema: Schema,
  commit: Commit,
  author: Author | undefined,
): EventContent | undefined {
  const edits = editsFor(visibleChanges(commit, EVERYTHING), new View(commit.after, EVERYTHING, NO_COUNTERS));
  if (edits.length === 0) return undefined;
  const listed = edits.length > MAX_LISTED_EDITS ? [] : edits;
  const event = checkEvent(schema, `/${CONFIG_CHANGE}`, {
    'changed-by':
      author?.user === undefined
        ? { server: [null] }
        : { username: author.user, 'session-id': author.sessionId },
    datastore: 'running',
    edit: listed.map(({ operation, path }) => ({
      target: instanceIdentifier(path),
      operation: NETCONF_OPERATIONS[operation],
    })),
  });
  return { ...event, targets: listed.map(({ path }) => path) };
}

/**
 * An event's data for one reader. A netconf-config-change lists only the edits to nodes that the reader may read,
 * and is undefined if it had others alone: a hidden change must not leak through its path.
 */
export function readableEvent(
  { path, data, targets }: EventContent,
  mask: Selection | undefined,
): DataObject | undefined {
  const edits = data.edit;
  if (path.node.qualifiedName !== CONFIG_CHANGE || mask?.everything || !(edits instanceof EntryList))
    return data;
  if (!targets) return { ...data, edit: undefined };
  const shown = edits.toArray().filter((_, at) => targets[at] && mayRead(mask, targets[at]));
  return shown.length === 0 ? undefined : { ...data, edit: EntryList.of(shown) };
}

/** RFC 7951 §6.11. No literal can hold both kinds of quote, so such an entry is named by its list's parent. */
function instanceIdentifier({ node, keys }: InstancePath): string | undefined {
  let text = '';
  let used = 0;
  for (const step of node.lineage) {
    const key = hasEntries(step) ? keys[used++] : undefined;
    const pairs = key === undefined ? [] : keyPairs(step, key);
    if (pairs.some(([, value]) => value.includes("'") && value.includes('"'))) break;
    const predicates = pairs.map(
      ([name, value]) => `[${name}=${value.includes("'") ? `"${value}"` : `'${value}'`}]`,
    );
    text += `/${step.member}${predicates.join('')}`;
  }
  return text || undefined;
}

function keyPairs(node: SchemaNode, key: string): [name: string, value: string][] {
  if (node.kind === 'leaf-list') return [['.', scalarText(decodeKey(node, key))]];
  if (node.kind !== 'list') return [];
  const values = keyValues(node, key);
  return node.keys.map((leaf) => [leaf.member, scalarText(values[leaf.field] as Scalar)]);
}
