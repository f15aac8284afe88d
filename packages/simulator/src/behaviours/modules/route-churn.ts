import type { BehaviourDevice, Duration } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import { concreteType, descendants } from '@yangcast/workers/link-lists';
import type { InnerNode, Json, Schema, SchemaNode } from '@yangcast/yang';
import { schemaNodeAt } from '../../generate/schema-path.js';
import { around, nowAndThen, pick } from '../chance.js';
import { pathsOf } from '../instances.js';
import { DEFAULTS } from '../options.js';
import { oncePerSchema } from '../once-per-schema.js';

interface Options {
  readonly interval?: Duration;
  readonly downTime?: Duration;
  readonly routes?: number;
  readonly lists?: readonly string[];
}

/** Routes that are away, and the path of their list. */
interface Withdrawal {
  readonly path: string;
  readonly routes: readonly Json[];
  /** Absent for a list without keys. */
  readonly keys?: readonly string[];
}

const planFor = oncePerSchema(({ schema }, options: Options) => ({
  interval: parseDuration(options.interval ?? DEFAULTS['route-churn'].interval, 'interval'),
  downTime: parseDuration(options.downTime ?? DEFAULTS['route-churn'].downTime, 'downTime'),
  lists: findRouteLists(schema, options.lists),
}));

/** The routes that come back are those that left, so the data stays as valid and as large as it was. */
export default function routeChurn(device: BehaviourDevice, given?: Options | null): void {
  const options = given ?? {};
  const plan = planFor(device, options);
  if (!plan) return;
  const bringBackAfter = device.lasting((withdrawal: Withdrawal) => bringBack(device, withdrawal));
  nowAndThen(device, plan.interval, () => {
    const withdrawal = withdraw(device, options);
    if (withdrawal) bringBackAfter(around(device, plan.downTime), withdrawal);
  });
}

function withdraw(device: BehaviourDevice, options: Options): Withdrawal | undefined {
  const tables = (planFor(device, options)?.lists ?? []).flatMap((list) =>
    pathsOf(device, list).map((path) => ({ path, keys: device.keys(path), keyless: list.keys.length === 0 })),
  );
  const table = pick(
    device,
    tables.filter(({ keys }) => keys.length > 0),
  );
  if (!table) return undefined;
  const count = Math.min(options.routes ?? DEFAULTS['route-churn'].routes, table.keys.length);
  const first = Math.floor(device.random() * (table.keys.length - count + 1));
  const { path } = table;
  if (table.keyless) {
    const kept = routesAt(device, path);
    const routes = kept.splice(first, count);
    device.set(path, kept);
    return { path, routes };
  }
  const keys = table.keys.slice(first, first + count);
  const routes = keys.map((key) => device.get(`${path}=${key}`) ?? null);
  device.edit(keys.map((key) => ({ operation: 'remove', target: `${path}=${key}` })));
  return { path, routes, keys };
}

function bringBack(device: BehaviourDevice, { path, routes, keys }: Withdrawal): void {
  if (keys)
    device.edit(
      keys.map((key, at) => ({ operation: 'replace', target: `${path}=${key}`, value: routes[at] })),
    );
  else device.set(path, [...routesAt(device, path), ...routes]);
}

/** A list without keys, such as a RIB of ietf-routing, is read and written whole. */
function routesAt(device: BehaviourDevice, path: string): Json[] {
  return [...((device.get(path) ?? []) as readonly Json[])];
}

function findRouteLists(schema: Schema, paths: readonly string[] | undefined): InnerNode[] {
  if (paths) {
    return paths.map((path) => {
      const node = schemaNodeAt(schema, path, 'lists');
      if (node.kind === 'list') return node;
      throw new Error(`lists: ${path} is a ${node.kind}, not a list`);
    });
  }
  const found = descendants(schema.root).filter(isRouteList);
  if (found.length > 0) return found;
  throw new Error(
    "route churn needs a list of routes, as in ietf-ipv4-unicast-routing or openconfig-network-instance; name another with the option 'lists'",
  );
}

function isRouteList(node: SchemaNode): node is InnerNode {
  if (node.kind !== 'list' || !/route|^ipv[46]-entry$|^static$/.test(node.name)) return false;
  return node.children.some(
    (child) =>
      child.kind === 'leaf' &&
      concreteType(child).typedefs.some((name) => /:ip(?:v[46])?-prefix$/.test(name)),
  );
}
