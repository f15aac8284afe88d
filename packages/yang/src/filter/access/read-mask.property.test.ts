import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AccessPolicy } from '../index.js';
import { fuzzRuns } from '../testing/fuzz.js';
import { schema, shown } from '../testing/network.js';

const PATHS = [
  '/',
  '/net:ports',
  '/net:ports/port',
  "/net:ports/port[name='eth0']",
  "/net:ports/port[name='eth1']/name",
  "/net:ports/port[name='eth1']/optics:laser",
  '/net:ports/port/stats/errors',
  "/net:ports/port/vlan[.='10']",
  "/net:ports/port[name='eth0']/vlan",
  '/net:routes',
  '/net:routes/route',
  "/net:routes/route[table='1']",
  "/net:routes/route[prefix='::/0'][table='1']",
  "/net:routes/route/hop[id='1']",
  "/net:routes/route[table='1']/hop",
  '/net:routes/route/table',
  '/net:system',
  '/net:system/secrets/password',
];

const rule = fc.record({
  path: fc.constantFrom(...PATHS),
  'module-name': fc.constantFrom('*', '*', 'net', 'optics'),
  action: fc.constantFrom('permit', 'deny'),
});

const everything = shown(new AccessPolicy(schema, { 'enable-nacm': false }).rightsOf('u').readable);

/** RFC 8341 §3.4.5 node by node, on JSON. `paths` has every way to write the path of the node or an ancestor. */
function readable(
  rules: any[],
  byDefault: string,
  node: any,
  value: any,
  own: string[],
  above: string[],
): any {
  const paths = [...own, ...above];
  const match = rules.find(
    (each) => paths.includes(each.path) && ['*', node.module.name].includes(each['module-name']),
  );
  const marked = node.lineage.some(({ name }: any) => name === 'secrets');
  if (node.parent && (match?.action ?? (marked ? 'deny' : byDefault)) === 'deny') return undefined;
  if (node.kind.startsWith('leaf')) return value;
  const kept: any = {};
  for (const child of node.children.filter(({ member }: any) => member in value)) {
    const visit = (item: any) => {
      const keys: string[] =
        child.kind === 'list'
          ? child.keys.map(({ name }: any) => `[${name}='${item[name]}']`)
          : [`[.='${item}']`];
      const spellings = own.flatMap((path) =>
        ['', ...keys, keys.join('')].map((keyed) => `${path}/${child.member}${keyed}`),
      );
      return readable(rules, byDefault, child, item, spellings, paths);
    };
    const isList = child.kind.endsWith('list');
    const items = (isList ? value[child.member] : [value[child.member]])
      .map(visit)
      .filter((item: any) => item !== undefined);
    if (items.length > 0) kept[child.member] = isList ? items : items[0];
  }
  if (node.keys.some(({ name }: any) => !(name in kept))) return undefined;
  return node.kind === 'container' && !node.presence && Object.keys(kept).length === 0 ? undefined : kept;
}

it('masks exactly what the rules deny node by node', () => {
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 6 }), fc.constantFrom('permit', 'deny'), (rules, byDefault) => {
      const policy = new AccessPolicy(schema, {
        'read-default': byDefault,
        'rule-list': [{ group: ['*'], rule: rules }],
      });
      expect(shown(policy.rightsOf('u', ['g']).readable)).toEqual(
        readable(rules, byDefault, schema.root, everything, [''], ['/']),
      );
    }),
    fuzzRuns(500),
  );
});
