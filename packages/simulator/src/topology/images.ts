import type { DataTree } from '@yangcast/engine';
import { interfacesOf, keysIn } from '@yangcast/workers/link-lists';
import {
  DataError,
  encodeKey,
  parseJsonScalar,
  parseTree,
  type InnerNode,
  type Schema,
} from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { schemaPathOf } from '../fleet/default-subscriptions.js';
import type { Image, PortedImage } from '../fleet/group.js';
import type { GeneratedData } from '../generate/index.js';
import { PredictedPorts } from './predicted-ports.js';
import type { Node } from './graph.js';

/** The shards derive LLDP neighbours from the links, so an image must have none. */
const LLDP = 'openconfig-lldp:lldp';

interface ImageSource {
  readonly schema: Schema;
  readonly base: Image;
  readonly config: DataTree;
  /** The number of interfaces that the user asked for. */
  readonly interfaces: number | undefined;
  readonly rates: Image['rates'] | undefined;
  /** Generates the data with so many entries in these lists. Absent for the user's own data. */
  readonly resize: ((count: number, lists: readonly string[]) => Promise<GeneratedData>) | undefined;
}

type NamedImage = Omit<PortedImage, 'predicted'>;

/** Gives each node an image that has its ports, and names those that have no name. Nodes with the same ports share one. */
export async function imagesFor(nodes: readonly Node[], source: ImageSource): Promise<PortedImage[]> {
  const { schema, base, resize } = source;
  const lists = interfaceLists(schema, base.data);
  const [main] = lists;
  if (!main) throw new ScenarioError('a topology needs a list of interfaces, and the data has none');
  const paths = lists.map(({ node }) => schemaPathOf(node));
  const own = { image: withoutLldp(base), names: main.names };
  const bySize = new Map<number, NamedImage>();
  const byPorts = new Map<string, PortedImage>();

  async function fit(ports: readonly (string | undefined)[]): Promise<NamedImage> {
    if (!resize) return own;
    const named = ports.filter((name) => name !== undefined);
    const count = Math.max(ports.length, source.interfaces ?? (named.length > 0 ? 1 : own.names.length));
    let sized = bySize.get(count);
    if (!sized) {
      const image = withoutLldp({ yang: base.yang, ...(await resize(count, paths)) });
      sized = { image, names: interfaceLists(schema, image.data)[0]?.names ?? [] };
      bySize.set(count, sized);
    }
    const { image, names } = renamed(sized, named);
    return { image: { ...image, rates: { ...image.rates, ...source.rates } }, names };
  }

  const images: PortedImage[] = [];
  for (const node of nodes) {
    for (const port of node.ports) port.name &&= acceptedName(main.node, port.name, node);
    const ports = node.ports.map(({ name }) => name).sort((a = '', b = '') => NATURAL.compare(a, b));
    const key = JSON.stringify(ports);
    let found = byPorts.get(key);
    if (!found) {
      const named = await fit(ports);
      checkPorts(node, named);
      found = { ...named, predicted: PredictedPorts.of(schema, named.image.data, source.config) };
      byPorts.set(key, found);
    }
    for (const [at, port] of node.ports.entries()) port.name ??= found.names[at];
    images.push(found);
  }
  return images;
}

const NATURAL = new Intl.Collator('en', { numeric: true });

/** The lists that have entries, those with a status first. */
function interfaceLists(schema: Schema, data: DataTree): { node: InnerNode; names: string[] }[] {
  const tree = parseTree(schema.root, data);
  return interfacesOf(schema)
    .lists.filter(
      ({ node, status }) => (status ?? node.hasCounters) && node.lineage[0]?.qualifiedName !== LLDP,
    )
    .sort((a, b) => Number(!a.status) - Number(!b.status))
    .map((list) => ({ node: list.node, names: keysIn(tree, list).map(decodeURIComponent) }))
    .filter(({ names }) => names.length > 0);
}

/** The name as the list's key takes it. containerlab's `e1-2` is SR Linux's `ethernet-1/2`. */
function acceptedName({ keys: [key], module }: InnerNode, name: string, node: Node): string {
  const alias = name.replace(
    /^e(\d+(?:-\d+)+)$/,
    (_, place: string) => `ethernet-${place.replaceAll('-', '/')}`,
  );
  for (const each of [name, alias]) {
    try {
      if (key) parseJsonScalar(key, each);
      return each;
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
  }
  throw new ScenarioError(`${node.name}: ${module.name} does not allow an interface named "${name}"`);
}

function checkPorts({ name, ports }: Node, { names }: NamedImage): void {
  const known = new Set<string | undefined>(names);
  const missing = ports.find((port, at) => !known.has(port.name ?? names[at]));
  if (!missing) return;
  throw new ScenarioError(
    missing.name === undefined
      ? `${name} needs ${ports.length} interfaces, and the data has ${names.length}`
      : `${name} needs the interface "${missing.name}", which the data does not have`,
  );
}

function withoutLldp(image: Image): Image {
  const without = <Value>(members: Readonly<Record<string, Value>>, prefix: string): Record<string, Value> =>
    Object.fromEntries(Object.entries(members).filter(([name]) => !name.startsWith(prefix)));
  return { ...image, data: without(image.data, LLDP), rates: without(image.rates, `/${LLDP}/`) };
}

/** Gives the first interfaces these names, wherever they are mentioned. */
function renamed({ image, names }: NamedImage, wanted: readonly string[]): NamedImage {
  if (wanted.length === 0) return { image, names };
  const taken = new Set(wanted);
  const olds = names.slice(0, wanted.length);
  const changes = new Map(olds.map((old, at) => [old, wanted[at] ?? old]));
  // Whatever else had one of the new names gets one that has become free.
  const free = olds.filter((old) => !taken.has(old));
  for (const name of wanted) if (!changes.has(name)) changes.set(name, free.pop() ?? name);
  const rename = (_: string, value: unknown): unknown =>
    (typeof value === 'string' && changes.get(value)) || value;
  const renameKey = (key: string): string =>
    encodeKey(changes.get(decodeURIComponent(key)) ?? decodeURIComponent(key));
  const rates = Object.entries(image.rates).map(
    ([path, rate]) => [path.replace(/(?<=[=,])[^,/]+/g, renameKey), rate] as const,
  );
  return {
    image: {
      ...image,
      data: JSON.parse(JSON.stringify(image.data, rename)) as DataTree,
      rates: Object.fromEntries(rates),
    },
    names: names.map((name) => changes.get(name) ?? name),
  };
}
