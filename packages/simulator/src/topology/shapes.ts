import { ScenarioError } from '../errors.js';
import { connect, Node } from './graph.js';

/** A group of the scenario, as far as a topology needs it. */
export interface GroupSize {
  readonly name: string;
  readonly devices: number | undefined;
}

const DEFAULT_DEVICES = 6;
/** Beyond this a leaf links to only a few spines, so that the number of links stays linear. */
const MOST_LEAVES_IN_FULL_MESH = 64;
const UPLINKS = 4;

export const SHAPES: ReadonlyMap<string, (groups: readonly GroupSize[]) => Node[]> = new Map([
  ['ring', ring],
  ['leaf-spine', leafSpine],
]);

/** Each device's first port leads to the next device's second. */
function ring(groups: readonly GroupSize[]): Node[] {
  const nodes = devicesOf(groups);
  const forward = nodes.map((node) => node.addPort());
  forward.forEach((port, at) => connect(port, (nodes[at + 1] ?? nodes[0] ?? port.node).addPort()));
  return nodes;
}

/** Of several groups, the one named `spine`, or else the first, has the spines. A single group is split. */
function leafSpine(groups: readonly GroupSize[]): Node[] {
  let nodes = devicesOf(groups);
  const spineGroup = Math.max(
    0,
    groups.findIndex(({ name }) => /^spines?$/.test(name)),
  );
  let spines = nodes.filter(({ group }) => group === spineGroup);
  if (groups.length === 1) {
    spines = numbered('spine', spinesFor(nodes.length), 0);
    nodes = [...spines, ...numbered('leaf', nodes.length - spines.length, 0)];
  }
  const isSpine = new Set(spines);
  const leaves = nodes.filter((node) => !isSpine.has(node));
  const uplinks = leaves.length > MOST_LEAVES_IN_FULL_MESH ? Math.min(UPLINKS, spines.length) : spines.length;
  for (const [at, leaf] of leaves.entries()) {
    for (let uplink = 0; uplink < uplinks; uplink++) {
      const spine = spines[uplinks < spines.length ? (at + uplink) % spines.length : uplink];
      if (spine) connect(leaf.addPort(), spine.addPort());
    }
  }
  return nodes;
}

function spinesFor(devices: number): number {
  if (devices <= 16) return devices < 4 ? 1 : 2;
  return Math.max(UPLINKS, Math.ceil((devices * UPLINKS) / (MOST_LEAVES_IN_FULL_MESH + UPLINKS)));
}

function devicesOf(groups: readonly GroupSize[]): Node[] {
  const usual = groups.length === 1 ? DEFAULT_DEVICES : 1;
  const nodes = groups.flatMap(({ name, devices = usual }, group) => numbered(name, devices, group));
  if (nodes.length < 2) throw new ScenarioError('a topology needs at least 2 devices');
  return nodes;
}

function numbered(name: string, count: number, group: number): Node[] {
  return Array.from({ length: count }, (_, at) => new Node(`${name}-${at + 1}`, group));
}
