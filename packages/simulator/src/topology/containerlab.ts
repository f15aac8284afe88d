import { didYouMean, isJsonObject, type Json, type JsonObject } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { parseDocument, placeOf, type Pointer } from '../files/document.js';
import { readText } from '../files/read-text.js';
import { connect, Node, type Port } from './graph.js';

/** What an endpoint may name in the place of a node, for a link that leaves the lab. */
const OUTSIDE = ['host', 'mgmt-net', 'macvlan'];

class TopologyError extends Error {
  constructor(
    readonly pointer: Pointer,
    message: string,
  ) {
    super(message);
  }
}

/** Reads the nodes and links of a containerlab file. A node joins the group named as its `group` or `kind`, or the first. */
export async function readContainerlab(file: string, groups: readonly string[]): Promise<Node[]> {
  const text = withVariables(readText(file));
  try {
    const topology = membersOf(membersOf((await parseDocument(text, file)) as Json).topology);
    const nodes = readNodes(topology, groups);
    readLinks(topology, nodes);
    return [...nodes.values()];
  } catch (error) {
    const template = text.split('\n').findIndex((line) => /^[^#]*\{\{/.test(line));
    if (template >= 0)
      throw new ScenarioError(
        `${file}:${template + 1}: this is a Go template; give the topology that it renders`,
      );
    if (!(error instanceof TopologyError)) throw error;
    throw new ScenarioError(`${await placeOf(text, file, ['topology', ...error.pointer])}: ${error.message}`);
  }
}

/** containerlab fills in `${NAME}`, `${NAME:=default}` and `${NAME:-default}` from the environment. */
function withVariables(text: string): string {
  return text.replace(/\$\{(\w+)(?::?[=-]([^{}\n]*))?\}/g, (whole, name: string, usual?: string) => {
    const value = process.env[name];
    return value === undefined || value === '' ? (usual ?? whole) : value;
  });
}

function readNodes(topology: JsonObject, groups: readonly string[]): Map<string, Node> {
  const entries = Object.entries(membersOf(topology.nodes));
  if (entries.length === 0)
    throw new TopologyError(
      ['nodes'],
      'a containerlab topology needs topology.nodes, a mapping of names to nodes',
    );
  const nodes = new Map<string, Node>();
  for (const [name, settings] of entries) {
    const { group, kind } = membersOf(settings);
    const inherited = [membersOf(membersOf(topology.groups)[textOf(group)]), membersOf(topology.defaults)];
    const labels = [group, kind ?? inherited.find((each) => each.kind)?.kind];
    const place = labels.map((label) => groups.indexOf(textOf(label))).find((index) => index >= 0);
    if (name === '') throw new TopologyError(['nodes'], 'a node needs a name');
    nodes.set(name, new Node(name, place ?? 0));
  }
  return nodes;
}

function readLinks({ links = null }: JsonObject, nodes: ReadonlyMap<string, Node>): void {
  if (links !== null && !Array.isArray(links)) throw new TopologyError(['links'], 'links must be a list');
  const used = new Set<string>();

  function portAt(endpoint: Json, pointer: Pointer): Port | undefined {
    const [, before, after] = typeof endpoint === 'string' ? (/^([^:]*):(.*)$/.exec(endpoint) ?? []) : [];
    const { node: given = before, interface: givenPort = after } = membersOf(endpoint);
    const [name, port] = [textOf(given), textOf(givenPort)];
    if (name === '' || port === '')
      throw new TopologyError(
        pointer,
        `an endpoint is "NODE:PORT", or has a node and an interface, not ${JSON.stringify(endpoint)}`,
      );
    const node = nodes.get(name);
    if (!node && OUTSIDE.includes(name)) return undefined;
    if (!node)
      throw new TopologyError(
        [...pointer, 'node'],
        `there is no node "${name}"${didYouMean(name, [...nodes.keys()])}`,
      );
    if (used.has(`${name}:${port}`))
      throw new TopologyError([...pointer, 'interface'], `the port ${name}:${port} is used twice`);
    used.add(`${name}:${port}`);
    return node.addPort(port);
  }

  for (const [index, link] of ((links ?? []) as readonly Json[]).entries()) {
    const { endpoint, endpoints } = membersOf(link);
    if (endpoint !== undefined && endpoints === undefined) {
      portAt(endpoint, ['links', index, 'endpoint']);
    } else if (Array.isArray(endpoints) && endpoints.length === 2) {
      const [one, other] = endpoints.map((each: Json, end) =>
        portAt(each, ['links', index, 'endpoints', end]),
      );
      if (one && other) connect(one, other);
    } else {
      throw new TopologyError(
        ['links', index],
        'a link needs two endpoints, as in endpoints: ["r1:eth1", "r2:eth1"]',
      );
    }
  }
}

function membersOf(value: Json | undefined): JsonObject {
  return value !== undefined && isJsonObject(value) ? value : {};
}

function textOf(value: Json | undefined): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
}
