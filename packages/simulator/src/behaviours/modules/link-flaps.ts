import type { BehaviourDevice, Duration, Edit } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import { around, nowAndThen, pick } from '../chance.js';
import { pathsOf } from '../instances.js';
import { findLinkLists, type LinkList, type Status } from '../link-lists.js';
import { DEFAULTS } from '../options.js';
import { survey } from '../survey.js';

interface Options {
  readonly interval?: Duration;
  readonly downTime?: Duration;
  readonly lists?: readonly string[];
  readonly names?: readonly string[];
}

/** One entry of a list. */
interface Link {
  readonly node: LinkList['node'];
  readonly path: string;
  readonly key: string;
  readonly list: LinkList;
}

const planFor = survey((device, options: Options) => {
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
export default function linkFlaps(device: BehaviourDevice, given?: Options | null): void {
  const options = given ?? {};
  const plan = planFor(device, options);
  if (plan) nowAndThen(device, plan.interval, () => failOneLink(device, options));
}

function failOneLink(device: BehaviourDevice, options: Options): void {
  const plan = planFor(device, options);
  if (!plan) return;
  const links = candidates(device, plan.lists, plan.names);
  const chosen = pick(device, links);
  const downTime = around(device, plan.downTime);
  // A device may show one port in several models.
  const twins = links.filter(
    (link) => link === chosen || (link.key === chosen?.key && link.list !== chosen.list),
  );
  for (const link of twins) {
    if (!changeStatus(device, link, 'up', 'down')) continue;
    const rates = stopCounters(device, link);
    device.after(downTime, () => {
      changeStatus(device, link, 'down', 'up');
      for (const [path, rate] of rates) if (device.get(path) !== undefined) device.setRate(path, rate);
    });
  }
}

/** The entries of the first set of lists that has any. */
function candidates(
  device: BehaviourDevice,
  sets: readonly LinkList[][],
  names: ReadonlySet<string> | undefined,
): Link[] {
  for (const lists of sets) {
    const links = lists.flatMap((list) => linksOf(device, list, names));
    if (links.length > 0) return links;
  }
  return [];
}

function linksOf(device: BehaviourDevice, list: LinkList, names: ReadonlySet<string> | undefined): Link[] {
  const { node } = list;
  return pathsOf(device, node).flatMap((parent) =>
    device
      .keys(parent)
      .filter((key) => names?.has(decodeURIComponent(key)) ?? true)
      .map((key) => ({ node, path: `${parent}=${key}`, key, list })),
  );
}

/** One commit for the link and its subinterfaces. Returns false if the link is not in the state `from`. */
function changeStatus(device: BehaviourDevice, link: Link, from: 'up' | 'down', to: 'up' | 'down'): boolean {
  const editsFor = (status: Status): Edit[] =>
    pathsOf(device, status.leaf, link)
      .filter((path) => device.get(path) === status[from])
      .flatMap((path) => [replace(path, status[to]), ...recordsOfChange(device, status, path)]);
  const own = editsFor(link.list.status);
  if (own.length > 0) device.edit([...own, ...link.list.innerStatuses.flatMap(editsFor)]);
  return own.length > 0;
}

function recordsOfChange(device: BehaviourDevice, status: Status, statusPath: string): Edit[] {
  const parent = statusPath.slice(0, statusPath.lastIndexOf('/'));
  const edits = status.transitions.flatMap((name) => {
    const count = device.get(`${parent}/${name}`);
    return count === undefined ? [] : replace(`${parent}/${name}`, Number(count) + 1);
  });
  const { lastChange } = status;
  if (lastChange) edits.push(replace(`${parent}/${lastChange.member}`, lastChange.valueAt(device.now())));
  return edits;
}

function replace(target: string, value: unknown): Edit {
  return { operation: 'replace', target, value };
}

function stopCounters(device: BehaviourDevice, link: Link): [path: string, rate: number][] {
  const rates = link.list.counters
    .flatMap((counter) => pathsOf(device, counter, link))
    .map((path): [string, number] => [path, device.rate(path)])
    .filter(([, rate]) => rate > 0);
  for (const [path] of rates) device.setRate(path, 0);
  return rates;
}
