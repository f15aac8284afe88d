import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FilterError } from '../../errors.js';
import { compileDataFilter } from '../index.js';
import { fuzzRuns } from '../testing/fuzz.js';
import { counters, data, filtered, schema, shown } from '../testing/network.js';

/** Conditions that make sense at each node. */
const CONDITIONS: Record<string, string[]> = {
  ports: ['count(port) > 1', 'port[mtu = 1]', 'port[../port]'],
  port: [
    "name='eth0'",
    "'eth1'=name",
    "name='1/1/1'",
    "name!=''",
    'name=0',
    "status='up'",
    'mtu>1500',
    'vlan=10',
    'not(stats)',
    './/errors=7',
  ],
  vlan: ['.=10', ".='020'", '.>10', '../mtu=1500'],
  mtu: ['.=1500', "../status='up'", '../../port'],
  stats: ['errors>0', 'octets=18446744073709551615'],
  route: ["prefix='::/0'", "prefix='10.0.0.0/8'", 'table=1', "table='02'", "via='eth1'", 'hop[weight<0]'],
  hop: ['id=1', 'id=9007199254740993', 'id=9007199254740992', 'weight>2'],
  class: ["medium='n:fibre'", "medium='optics:coherent'", 'cost=2'],
  log: ["text='boot'"],
  motd: [".='hello'", '../net:system/debug'],
};
const ANYWHERE = ['true()', 'false()', '*', ".='10'", "contains(., 'eth')", "local-name()='name'", 'text()'];
const PATHS = [
  'ports/port/vlan',
  'ports/port/mtu',
  'ports/port/name',
  'ports/port/stats/errors',
  'ports/port/laser/power',
  'routes/route/hop/weight',
  'routes/route/via',
  'routes/class',
  'net:system/log/text',
  'net:system/debug',
  'motd',
];

function predicates(name: string) {
  const simple = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...(CONDITIONS[name] ?? ANYWHERE)) },
    fc.constantFrom(...ANYWHERE),
  );
  const joined = fc.tuple(simple, fc.constantFrom(' and ', ' or '), simple).map((parts) => parts.join(''));
  return fc.oneof(fc.constant([]), fc.array(fc.oneof(simple, joined), { maxLength: 2 }));
}

function step(name: string) {
  const forms = [
    `/${name}`,
    `/${name}`,
    `//${name}`,
    '/*',
    `/descendant::${name}`,
    `/*/self::${name}`,
    `/${name}/descendant-or-self::*`,
  ];
  return fc.record({ form: fc.constantFrom(...forms), predicates: predicates(name) });
}

const path = fc
  .tuple(fc.constantFrom(...PATHS), fc.integer({ min: 1, max: 4 }))
  .chain(([names, length]) => fc.tuple(...names.split('/').slice(0, length).map(step)));

it('selects the same through a fixed selection as by evaluation', () => {
  let fixed = 0;
  const runs = fuzzRuns(1000);
  fc.assert(
    fc.property(fc.array(path, { minLength: 1, maxLength: 3 }), (paths) => {
      const write = (wrap: (predicate: string) => string) =>
        paths
          .map((steps) => steps.map((each) => each.form + each.predicates.map(wrap).join('')).join(''))
          .join(' | ');
      const { selection } = compileDataFilter(schema, { xpath: write((text) => `[${text}]`) });
      if (!selection) return;
      fixed++;
      // The outer predicate forces evaluation, and boolean() keeps it off the index.
      const evaluated = `(${write((text) => `[boolean(${text})]`)})[true()]`;
      expect(compileDataFilter(schema, { xpath: evaluated }).selection).toBeUndefined();
      expect(shown(selection)).toEqual(filtered(evaluated));
    }),
    runs,
  );
  expect(fixed).toBeGreaterThan(runs.numRuns / 2);
});

const PIECES =
  `/ // . .. * [ ] ( ) | , @ :: = != < + - $ ' " 1 .5 'eth0' net: port name mtu via watch vlan medium or and div
  text() node() current() last() parent:: following:: preceding-sibling:: ancestor:: deref( count( not( string( sum( name(
  re-match( derived-from( enum-value( bit-is-set( substring( id(`.split(/\s+/);

const { term } = fc.letrec<{ term: string }>((tie) => ({
  term: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(
      '.',
      '..',
      '*',
      '/',
      '//*',
      '//via',
      '//watch',
      'text()',
      'current()',
      '1',
      "'a'",
      'following::node()',
      'ancestor::*',
      'preceding-sibling::node()',
    ),
    fc
      .tuple(tie('term'), fc.constantFrom('|', '=', '!=', '<', '+', ' or ', ' and '), tie('term'))
      .map((parts) => `(${parts.join('')})`),
    fc.tuple(tie('term'), tie('term')).map(([source, predicate]) => `(${source})[${predicate}]`),
    fc
      .tuple(tie('term'), fc.constantFrom('/..', '//node()', '/preceding::*'))
      .map(([source, rest]) => `(${source})${rest}`),
    fc
      .tuple(
        fc.constantFrom(...PIECES.filter((piece) => /\w\($/.test(piece))),
        fc.array(tie('term'), { minLength: 1, maxLength: 2 }),
      )
      .map(([name, args]) => `${name}${args.join()})`),
  ),
}));

it('answers any text with a selection or a FilterError', () => {
  const soup = fc.array(fc.constantFrom(...PIECES), { maxLength: 10 }).map((pieces) => pieces.join(''));
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    soup,
    term,
    term.map((text) => `//*[${text}]`),
  );
  fc.assert(
    fc.property(texts, (xpath) => {
      try {
        shown(compileDataFilter(schema, { xpath }, { maxWork: 20_000 }).select(data, counters));
      } catch (error) {
        expect(error).toBeInstanceOf(FilterError);
      }
    }),
    fuzzRuns(2000),
  );
});
