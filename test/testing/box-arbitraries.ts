import fc from 'fast-check';
import { BOX, keyOf, type Shape } from './box-shape.js';

/** Few values, so that edits meet. */
const text = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom('a', 'b', 'c') },
  { weight: 1, arbitrary: fc.constantFrom('1/1/1', 'a,b', '', `'"`, '__proto__', 'é=%<&') },
);

function objectOf(node: Shape, configOnly: boolean): fc.Arbitrary<any> {
  const children = node.children.filter(({ state }) => !(state && configOnly));
  const members = Object.fromEntries(children.map((child) => [child.name, valueOf(child, configOnly)]));
  return fc
    .tuple(fc.record(members, { requiredKeys: node.keys, noNullPrototype: true }), fc.nat(2))
    .map(([object, pick]) => {
      const unpicked = children.filter(({ choice }) => choice).toSpliced(pick, 1);
      return Object.fromEntries(
        Object.entries(object).filter(([key]) => !unpicked.some((c) => c.name === key)),
      );
    });
}

export function valueOf(node: Shape, configOnly: boolean): fc.Arbitrary<any> {
  if (node.counter) return fc.constantFrom('0', '7', '18446744073709551615');
  if (node.kind === 'leaf') return text;
  if (node.kind === 'container') return objectOf(node, configOnly);
  const item = node.kind === 'list' ? objectOf(node, configOnly) : text;
  const mayRepeat = node.name === 'hop' || node.name === 'line';
  return mayRepeat
    ? fc.array(item, { maxLength: 3 })
    : fc.uniqueArray(item, { maxLength: 4, selector: (each) => JSON.stringify(keyOf(node, each)) });
}

const withKey = (path: string, key: string[]) => `${path}=${key.map(encodeURIComponent).join()}`;

function editsBelow(node: Shape, path: fc.Arbitrary<string>, configOnly: boolean): fc.Arbitrary<any>[] {
  if (node.state && configOnly) return [];
  const operation = fc.constantFrom('merge', 'merge', 'replace', 'replace', 'remove', 'create', 'delete');
  const edits: fc.Arbitrary<any>[] = [
    fc.record({ operation, target: path, value: valueOf(node, configOnly) }),
  ];
  if (node.kind === 'leaf' || (node.kind === 'list' && node.keys.length === 0)) return edits;

  let inner = path;
  if (node.kind !== 'container') {
    const item = node.kind === 'list' ? objectOf(node, configOnly) : text;
    const key = item.map((each) => keyOf(node, each));
    const onEntry = (name: string, list: string, value: any) => ({
      operation: name,
      target: withKey(list, keyOf(node, value)),
      value,
    });
    edits.push(fc.tuple(operation, path, item).map((parts) => onEntry(...parts)));
    const placed = fc
      .tuple(
        fc.constantFrom('insert', 'move', 'move'),
        path,
        item,
        fc.constantFrom('first', 'last', 'before', 'after'),
        key,
      )
      .map(([name, list, value, where, point]) => ({
        ...onEntry(name, list, value),
        where,
        ...((where === 'before' || where === 'after') && { point: withKey(list, point) }),
      }));
    if (node.ordered) edits.push(placed, placed, placed);
    inner = fc.tuple(path, key).map((parts) => withKey(...parts));
  }
  const below = node.children.filter(({ name }) => !node.keys.includes(name));
  return edits.concat(
    below.flatMap((child) =>
      editsBelow(
        child,
        inner.map((at) => `${at}/${child.name}`),
        configOnly,
      ),
    ),
  );
}

export const editOf = (configOnly: boolean) =>
  fc.oneof(...editsBelow(BOX, fc.constant('/m:box'), configOnly));

const FIXED = [
  '/m:box',
  '/m:box/port',
  '/m:box/port/name',
  '/m:box/port/up | /m:box/rule/action',
  '/m:box/port/link',
  "/m:box/port[name='a']",
  "/m:box/port[name='b' or name='1/1/1']/queue",
  "/m:box/port[name='a']/vlan[kind='b'][id='a']",
  "/m:box/port/vlan[id='a']/note",
  "/m:box/port/queue[name='c']/depth",
  "/m:box/rule[name='a' or name='c' or name='']",
  '/m:box/rule/line | /m:box/log/hop | /m:box/label',
  '/m:box/alarm/cause | /m:box/battery | /m:box/panel',
  '//m:text | //m:match',
];
const CONDITIONAL = [
  "/m:box/port[up='a']",
  "/m:box/port[not(up='b')]/vlan[note]",
  "/m:box/port[name='a'][link/peer]/queue[depth!='a']",
  "/m:box/rule[action='a' or match='b']",
  "/m:box/rule[match='a']/action",
  "/m:box[secret='a']/resolver",
  "/m:box/resolver[.!='a'] | /m:box/tag[.='b']",
  "/m:box/label[.='a'] | /m:box/log/line[text='a']",
];
const EVALUATED = [
  '/m:box/rule[1]',
  '/m:box/resolver[position() < 3]',
  '/m:box/port[up = ../label]',
  '/m:box/rule[name = /m:box/port/name]/action',
  "/m:box/port/vlan[note='a']/..",
];
const SUBTREES = [
  {},
  { port: [{ name: 'a' }, { up: 'b', vlan: {} }] },
  { secret: 'a', rule: { action: {} } },
  { rule: { action: 'a' }, alarm: {} },
  { tag: ['a'], resolver: {} },
];

export const filter = fc.constantFrom<{ xpath?: string; subtree?: any }>(
  ...[...FIXED, ...CONDITIONAL, ...EVALUATED].map((xpath) => ({ xpath })),
  ...SUBTREES.map((box) => ({ subtree: { 'm:box': box } })),
);

const rule = fc.record({
  action: fc.constantFrom('deny', 'deny', 'permit'),
  path: fc.constantFrom(
    ...['', '/secret', '/label', '/alarm', '/alarm/level', '/resolver', "/resolver[.='b']", '/log/line/text'],
    ...['/port', "/port[name='a']", '/port/up', '/port/name', "/port/vlan[id='a']", "/port[name='b']/link"],
    ...["/rule[name='b']", '/rule/action', "/port/queue[name='a']"],
  ),
});

/** The content of `nacm`, with rules for the user `ops`. */
export const accessRules = fc.array(rule, { maxLength: 3 }).map((rules) => ({
  groups: { group: [{ name: 'staff', 'user-name': ['ops'] }] },
  'rule-list': [
    {
      name: 'staff',
      group: ['staff'],
      rule: rules.map(({ action, path }, at) => ({ name: `${at}`, action, path: `/m:box${path}` })),
    },
  ],
}));
