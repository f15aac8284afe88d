/** The schema of the mirror test as a plain table, so that the test's side needs nothing of the compiler. */
export interface Shape {
  name: string;
  kind: 'leaf' | 'leaf-list' | 'list' | 'container';
  children: Shape[];
  keys: string[];
  ordered?: boolean;
  presence?: boolean;
  state?: boolean;
  counter?: boolean;
  /** The nodes that have this are the cases of one choice. */
  choice?: boolean;
}

const shape =
  (kind: Shape['kind']) =>
  (name: string, traits: Partial<Shape> = {}, ...children: Shape[]): Shape => ({
    name,
    kind,
    keys: [],
    children: [...(traits.keys ?? []).map((key) => leaf(key)), ...children],
    ...traits,
  });
const leaf = shape('leaf');
const leafList = shape('leaf-list');
const list = shape('list');
const container = shape('container');

const lines = list('line', { state: true }, leaf('text'));

export const BOX = container(
  'box',
  {},
  leaf('label'),
  leaf('secret'),
  container('alarm', { presence: true }, leaf('level'), container('cause', {}, leaf('text'))),
  leaf('mains', { choice: true }),
  container('battery', { choice: true }, leaf('charge')),
  list('panel', { choice: true, keys: ['name'] }),
  leafList('tag'),
  leafList('resolver', { ordered: true }),
  list(
    'rule',
    { keys: ['name'], ordered: true },
    leaf('action'),
    leafList('match', { ordered: true }),
    lines,
  ),
  list(
    'port',
    { keys: ['name'] },
    leaf('up'),
    leaf('octets', { state: true, counter: true }),
    container('link', {}, leaf('peer')),
    list('vlan', { keys: ['id', 'kind'] }, leaf('note')),
    list('queue', { keys: ['name'], ordered: true }, leaf('depth')),
  ),
  container('log', { state: true }, lines, leafList('hop')),
);

export const ROOT = container('', {}, BOX);

export const childOf = (parent: Shape, member: string) =>
  parent.children.find(({ name }) => name === member.replace('m:', ''))!;

function statement({ name, kind, children, keys, ordered, presence, state, counter }: Shape): string {
  const cases = children.filter(({ choice }) => choice).map(statement);
  return [
    `${kind} ${name} {`,
    children.length === 0 ? `type ${counter ? 'yang:counter64' : 'string'};` : '',
    keys.length > 0 ? `key "${keys.join(' ')}";` : '',
    ordered ? 'ordered-by user;' : '',
    presence ? 'presence "set";' : '',
    state ? 'config false;' : '',
    ...children.filter(({ choice }) => !choice).map(statement),
    cases.length > 0 ? `choice pick { ${cases.join(' ')} }` : '',
    '}',
  ].join(' ');
}

export const BOX_MODULE = `module m { yang-version 1.1; namespace "urn:test:m"; prefix m;
  import ietf-yang-types { prefix yang; } ${statement(BOX)} }`;

export interface Step {
  node: Shape;
  /** Names one entry or leaf-list value. */
  key: string[] | undefined;
}

export function stepsOf(path: string): Step[] {
  let node = ROOT;
  return path
    .slice(1)
    .split('/')
    .map((step) => {
      const [name, key] = step.split('=');
      node = childOf(node, name!);
      return { node, key: key?.split(',').map(decodeURIComponent) };
    });
}

export const keyOf = (node: Shape, item: any): string[] =>
  node.kind === 'list' ? node.keys.map((key) => item[key]) : [item];

export const hasKey = (node: Shape, key: string[]) => (item: any) =>
  JSON.stringify(keyOf(node, item)) === JSON.stringify(key);

/** An object without what is empty or unwanted. With `sort`, what the system orders is sorted. */
export function tidy(node: Shape, data: any, sort = false, unwanted?: (node: Shape) => unknown): any {
  const kept: any = {};
  for (const child of node.children) {
    let value = data[child.name];
    if (value === undefined || unwanted?.(child)) continue;
    if (child.kind === 'container') value = tidy(child, value, sort, unwanted);
    if (child.kind === 'list') value = value.map((entry: any) => tidy(child, entry, sort, unwanted));
    const keyless = child.kind === 'list' && child.keys.length === 0;
    if (sort && Array.isArray(value) && !child.ordered && !keyless)
      value = value.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
    if (child.kind === 'leaf' || child.presence || Object.keys(value).length > 0) kept[child.name] = value;
  }
  return kept;
}
