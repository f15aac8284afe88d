import type { BehaviourDevice, Duration, Edit } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import type { InnerNode, Json, Schema, SchemaNode } from '@yangcast/yang';
import { schemaNodeAt } from '../../generate/schema-path.js';
import { around, nowAndThen, pick } from '../chance.js';
import { concreteType, descendants, pathsOf } from '../instances.js';
import { DEFAULTS } from '../options.js';
import { survey } from '../survey.js';

interface Options {
  readonly interval?: Duration;
  readonly downTime?: Duration;
  readonly routes?: number;
  readonly lists?: readonly string[];
}

/** One instance of a list of routes. */
interface Table {
  readonly path: string;
  readonly keys: string[];
  readonly keyless: boolean;
}

const planFor = survey(({ schema }, options: Options) => ({
  interval: parseDuration(options.interval ?? DEFAULTS['route-churn'].interval, 'interval'),
  downTime: parseDuration(options.downTime ?? DEFAULTS['route-churn'].downTime, 'downTime'),
  lists: findRouteLists(schema, options.lists),
}));

/** The routes that come back are those that left, so the data stays as valid and as large as it was. */
export default function routeChurn(device: BehaviourDevice, given?: Options | null): void {
  const options = given ?? {};
  const plan = planFor(device, options);
  if (plan) nowAndThen(device, plan.interval, () => churn(device, options));
}

function churn(device: BehaviourDevice, options: Options): void {
  const plan = planFor(device, options);
  if (!plan) return;
  const tables = plan.lists.flatMap((list) =>
    pathsOf(device, list).map((path) => ({ path, keys: device.keys(path), keyless: list.keys.length === 0 })),
  );
  const table = pick(
    device,
    tables.filter(({ keys }) => keys.length > 0),
  );
  if (!table) return;
  const count = Math.min(options.routes ?? DEFAULTS['route-churn'].routes, table.keys.length);
  const first = Math.floor(device.random() * (table.keys.length - count + 1));
  const withdraw = table.keyless ? withdrawByPlace : withdrawByKey;
  device.after(around(device, plan.downTime), withdraw(device, table, first, count));
}

/** Returns what brings the routes back. */
function withdrawByKey(
  device: BehaviourDevice,
  { path, keys }: Table,
  first: number,
  count: number,
): () => void {
  const targets = keys.slice(first, first + count).map((key) => `${path}=${key}`);
  const comeback = targets.map((target): Edit => ({
    operation: 'replace',
    target,
    value: device.get(target),
  }));
  device.edit(targets.map((target) => ({ operation: 'remove', target })));
  return () => device.edit(comeback);
}

/** A list without keys, such as a RIB of ietf-routing, is read and written whole. */
function withdrawByPlace(device: BehaviourDevice, { path }: Table, first: number, count: number): () => void {
  const read = (): Json[] => [...((device.get(path) ?? []) as readonly Json[])];
  const routes = read();
  const withdrawn = routes.splice(first, count);
  device.set(path, routes);
  return () => device.set(path, [...read(), ...withdrawn]);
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
