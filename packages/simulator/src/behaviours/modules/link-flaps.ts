import type { BehaviourDevice } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import { descendants, interfacesOf, linkListOf } from '@yangcast/workers/link-lists';
import type { InnerNode, Schema, SchemaNode } from '@yangcast/yang';
import { schemaNodeAt } from '../../generate/schema-path.js';
import { around, nowAndThen, pick } from '../chance.js';
import { pathsOf } from '../instances.js';
import { DEFAULTS, type LinkFlapOptions } from '../options.js';
import { oncePerSchema } from '../once-per-schema.js';

const planFor = oncePerSchema((device, options: LinkFlapOptions) => {
  const lists = findLinkLists(device.schema, options.lists);
  const names = options.names && new Set(options.names);
  const plan = {
    interval: parseDuration(options.interval ?? DEFAULTS['link-flaps'].interval, 'interval'),
    downTime: parseDuration(options.downTime ?? DEFAULTS['link-flaps'].downTime, 'downTime'),
    lists,
    names,
  };
  if (candidates(device, lists, names).length > 0) return plan;
  if (names) throw new Error(`names: there is no entry named ${[...names].join(' or ')}`);
  throw new Error(
    'link flaps need list entries with an oper-status, as in ietf-interfaces, and the data has none',
  );
});

/** Between two failures a device holds one timer and nothing else. */
export default function linkFlaps(device: BehaviourDevice, given?: LinkFlapOptions | null): void {
  const options = given ?? {};
  const plan = planFor(device, options);
  if (plan) nowAndThen(device, plan.interval, () => failOneLink(device, options));
}

function failOneLink(device: BehaviourDevice, options: LinkFlapOptions): void {
  const plan = planFor(device, options);
  if (!plan) return;
  const link = pick(device, candidates(device, plan.lists, plan.names));
  const downTime = around(device, plan.downTime);
  if (link !== undefined) device.flap(link, downTime);
}

/** The paths of the entries of the first set of lists that has any. */
function candidates(
  device: BehaviourDevice,
  sets: readonly InnerNode[][],
  names: ReadonlySet<string> | undefined,
): string[] {
  const entriesOf = (list: string): string[] =>
    device
      .keys(list)
      .flatMap((key) => ((names?.has(decodeURIComponent(key)) ?? true) ? `${list}=${key}` : []));
  for (const lists of sets) {
    const links = lists.flatMap((list) => pathsOf(device, list)).flatMap(entriesOf);
    if (links.length > 0) return links;
  }
  return [];
}

/** Sets of lists, the preferred one first: those at these schema paths, or else the interfaces and then all. */
function findLinkLists(schema: Schema, paths: readonly string[] | undefined): InnerNode[][] {
  if (!paths) {
    const interfaces = interfacesOf(schema).lists.map(({ node }) => node);
    return [interfaces.filter(hasStatus), descendants(schema.root).filter(hasStatus)];
  }
  const named = paths.map((path) => {
    const node = schemaNodeAt(schema, path, 'lists');
    if (hasStatus(node)) return node;
    throw new Error(`lists: ${path} is not a list with keys whose oper-status can be up and down`);
  });
  return [named];
}

function hasStatus(node: SchemaNode): node is InnerNode {
  return node.kind === 'list' && node.keys.length > 0 && linkListOf(node).status !== undefined;
}
