import { describe, expect, it } from 'vitest';
import { compileSchema, type InnerNode, loadSchemaSource, parseJsonScalar, parseYang } from '../index.js';
import { compileBody, compileTexts, leafAt, moduleText, nodeAt, pathsOf } from '../testing/modules.js';

const leaves = (...names: string[]) => names.map((name) => `leaf ${name} { type string; }`).join(' ');

describe('the schema tree', () => {
  it('numbers nodes in order, with keys first', () => {
    const schema = compileBody(
      `list l { key "c m:b"; unique "a"; ordered-by user; max-elements 3; ${leaves('a', 'b', 'c')} }`,
    );
    expect(pathsOf(schema)).toEqual(['m:l', 'm:l/c', 'm:l/b', 'm:l/a']);
    expect(schema.nodes.map(({ id }) => id)).toEqual([0, 1, 2, 3, 4]);
    const { keys, unique, userOrdered, maxElements } = nodeAt(schema, 'm:l') as InnerNode;
    expect([keys.map(({ id }) => id), unique.flat().map(({ id }) => id), userOrdered, maxElements]).toEqual([
      [2, 3],
      [4],
      true,
      3,
    ]);
  });

  it('stores names that Object.prototype has under their qualified name', () => {
    const schema = compileBody(`container c { ${leaves('__proto__', 'constructor', 'x')} }`);
    expect(schema.nodes.slice(2).map(({ field }) => field)).toEqual(['m:__proto__', 'm:constructor', 'x']);
  });

  it('resolves a grouping where it is defined, and puts its nodes in the namespace of the user', () => {
    const schema = compileTexts(
      moduleText(
        'g',
        'typedef t { type int8; } grouping g { container c { leaf x { type t; default 1; } } }',
      ),
      moduleText(
        'm',
        `typedef t { type string; }
         uses g:g { when "1"; refine c { presence p; } refine c/x { default 0x10; } augment c { leaf y { type t; } } }`,
        ['g'],
      ),
    );
    expect(pathsOf(schema)).toEqual(['m:c', 'm:c/x', 'm:c/y']);
    expect(leafAt(schema, 'm:c/x').defaults).toEqual([16]);
    expect(leafAt(schema, 'm:c/y').type.base).toBe('string');
    const { presence, when } = nodeAt(schema, 'm:c') as InnerNode;
    expect([presence, when.map(({ context }) => context)]).toEqual([true, ['parent']]);
  });

  it('knows the rivals of a node in nested choices', () => {
    const schema = compileBody(
      `choice o { case one { ${leaves('a')} choice i { ${leaves('b', 'c')} } } ${leaves('d')} }`,
    );
    const rivals = schema.nodes.slice(1).map((node) => node.rivals.map(({ name }) => name).join(''));
    expect(rivals).toEqual(['d', 'cd', 'bd', 'abc']);
  });

  it('applies augments in any order, also to choices and to an input that is not declared', () => {
    const schema = compileTexts(
      moduleText('b', 'container c { choice ch; } rpc r;'),
      moduleText(
        'm',
        `augment /b:c/b:ch/n/n { ${leaves('x')} } augment /b:c/b:ch { container n; } augment /b:r/b:input { ${leaves('y')} }`,
        ['b'],
      ),
    );
    expect(pathsOf(schema)).toEqual([
      'b:c',
      'b:c/m:n',
      'b:c/m:n/x',
      'b:r',
      'b:r/input',
      'b:r/input/m:y',
      'b:r/output',
    ]);
    expect(schema.modules.get('b')?.augmentedBy).toEqual(['m']);
  });

  it('applies deviations, and keeps the type of a leafref whose target they remove', () => {
    const schema = compileTexts(
      moduleText(
        'b',
        `leaf gone { type int8; } leaf ref { type leafref { path ../gone; } }
         leaf x { type string; default a; units s; } container c { leaf y { config true; type string; } }`,
      ),
      moduleText(
        'm',
        `deviation /b:gone { deviate not-supported; } deviation /b:c { deviate add { config false; } }
         deviation /b:x { deviate replace { type uint8; default 3; } deviate delete { units s; } }`,
        ['b'],
      ),
    );
    expect(pathsOf(schema)).toEqual(['b:ref', 'b:x', 'b:c', 'b:c/y']);
    expect(leafAt(schema, 'b:ref').type.base).toBe('int8');
    expect([leafAt(schema, 'b:x').defaults, leafAt(schema, 'b:x').units]).toEqual([[3], undefined]);
    expect(nodeAt(schema, 'b:c/y').config).toBe(false);
    expect(schema.modules.get('b')?.deviatedBy).toEqual(['m']);
  });

  it('implements the targets of augments and leafrefs, and no other import', () => {
    const fallbacks = ['a', 'r', 'i'].map((name) =>
      parseYang(moduleText(name, `container c { ${leaves('x')} }`), name),
    );
    const text = moduleText('m', 'augment /a:c { leaf y { type leafref { path "/r:c/r:x"; } } }', [
      'a',
      'r',
      'i',
    ]);
    const schema = compileSchema(loadSchemaSource({ texts: [text], fallbacks }));
    expect(schema.allModules.filter(({ implemented }) => implemented).map(({ name }) => name)).toEqual([
      'a',
      'r',
      'm',
    ]);
  });

  it('follows leafrefs through predicates, choices, operations and deref', () => {
    const schema = compileBody(`
      list l { key k; leaf k { type string; } choice c { leaf v { type int8; } }
        action a { input { leaf up { type leafref { path "../../v"; } } } } }
      leaf k { type leafref { path "/l/k"; } }
      leaf v { type leafref { path "/l[k = current()/../k]/v"; } }
      leaf d { type leafref { path "deref(../k)/../v"; } }`);
    for (const path of ['m:v', 'm:d', 'm:l/a/input/up']) {
      const { type } = leafAt(schema, path);
      expect(type.base === 'leafref' && type.target.id).toBe(nodeAt(schema, 'm:l/v').id);
    }
  });

  it('marks only state counters that a path can name', () => {
    const counter = (name: string) => `leaf ${name} { type packets; }`;
    const schema = compileBody(`
      typedef counter64 { type uint64; } typedef packets { type counter64; }
      ${counter('configured')} notification n { ${counter('x')} }
      container s { config false; list keyless { ${counter('x')} }
        list l { key k; ${counter('k')} ${counter('yes')} leaf ref { type leafref { path ../yes; } } } }`);
    expect(schema.nodes.filter((node) => node.hasCounters).map(({ name }) => name)).toEqual([
      '',
      's',
      'l',
      'yes',
    ]);
  });
});

describe('features', () => {
  const text = moduleText(
    'm',
    `feature a; feature b; feature c { if-feature b; }
     identity base; identity off { base base; if-feature b; }
     leaf x { if-feature "a and not (b or c)"; type enumeration { enum p { if-feature b; } enum q; } }
     container y { if-feature "b or a and c"; } augment /y { ${leaves('z')} }`,
  );
  const compile = (features: Record<string, string[]>) =>
    compileSchema(loadSchemaSource({ texts: [text], features }));

  it('are all on by default', () => {
    expect(pathsOf(compile({}))).toEqual(['m:y', 'm:y/z']);
  });

  it('turn off nodes, enums, identities and the features that depend on them', () => {
    const schema = compile({ m: ['a', 'c'] });
    expect(pathsOf(schema)).toEqual(['m:x']);
    expect(leafAt(schema, 'm:x').type).toMatchObject({ values: new Map([['q', 1]]) });
    expect([...schema.identities.keys()]).toEqual(['m:base']);
    expect(schema.modules.get('m')?.features).toEqual(['a']);
  });

  it('must exist', () => {
    expect(() => compile({ m: ['aa'] })).toThrow('module "m" has no feature "aa"; did you mean "a"?');
    expect(() => compile({ other: [] })).toThrow('"other", which is not loaded');
  });
});

describe('extensions', () => {
  const openconfig = moduleText(
    'openconfig-extensions',
    'extension regexp-posix; extension openconfig-version { argument v; }',
  );
  const link = 'import openconfig-extensions { prefix oc; }';

  it('give a module its version', () => {
    const schema = compileTexts(
      openconfig,
      moduleText('ietf-yang-semver', 'extension version { argument v; }'),
      moduleText('a', `${link} oc:openconfig-version 1.2.3;`),
      moduleText(
        'b',
        'import ietf-yang-semver { prefix ys; } revision 2020-01-01 { ys:version 1.0.0; } revision 2021-01-01 { ys:version 2.0.0; }',
      ),
    );
    expect([schema.modules.get('a')?.version, schema.modules.get('b')?.version]).toEqual(['1.2.3', '2.0.0']);
    expect(schema.modules.get('b')?.revisions.map(({ version }) => version)).toEqual(['2.0.0', '1.0.0']);
  });

  it('are listed on a node, and what they hold is not compiled', () => {
    const schema = compileBody('extension e { argument a; } container c { m:e hello { leaf x; nonsense; } }');
    expect([...nodeAt(schema, 'm:c').extensions]).toEqual([['m:e', 'hello']]);
    expect(pathsOf(schema)).toEqual(['m:c']);
  });

  it('make ^ and $ anchors under regexp-posix', () => {
    const schema = compileTexts(
      openconfig,
      moduleText('m', `${link} oc:regexp-posix; leaf x { type string { pattern '^a+$'; } }`),
    );
    expect(parseJsonScalar(leafAt(schema, 'm:x'), 'aa')).toBe('aa');
  });
});

describe('a faulty module', () => {
  const doubling = Array.from(
    { length: 21 },
    (_, n) => `grouping g${n} { uses g${n + 1}; uses g${n + 1}; }`,
  ).join(' ');

  it.each([
    ['contaner c;', 'unknown keyword "contaner"; did you mean "container"?'],
    ['container c { key k; }', '"key" is not allowed in "container"'],
    ['container c { config yes; }', '"config" needs true or false, not "yes"'],
    ['leaf x;', 'leaf "x" has no "type"'],
    ['leaf x { type int8; type int8; }', '"leaf" takes only one "type"'],
    ['leaf x { type strnig; }', 'unknown type "strnig"; did you mean "string"?'],
    ['grouping unused { leaf x { type nothing; } }', 'unknown type "nothing"'],
    ['leaf x { type p:t; }', 'unknown prefix "p"'],
    ['uses g;', 'unknown grouping "g"'],
    ['container c { if-feature f; }', 'unknown feature "f"'],
    ['feature f; container c { if-feature "f and"; }', 'malformed if-feature expression'],
    ['identity i { base j; }', 'unknown identity "j"'],
    [
      'container top; augment /tpo { container c; }',
      'augment target "/tpo" was not found: there is no "tpo"; did you mean "top"?',
    ],
    ['leaf x { type int8; } augment /x { container c; }', 'leaf "x" cannot be augmented'],
    ['deviation /x { deviate not-supported; }', 'deviation target "/x" was not found'],
    [
      'grouping g { container c; } uses g { refine c { default 1; } }',
      '"default" does not apply to container "c"',
    ],
    ['grouping g { container c { uses g; } } uses g;', 'circular grouping: g -> g'],
    ['typedef a { type b; } typedef b { type union { type a; } }', 'circular typedef: b -> a -> b'],
    ['identity a { base b; } identity b { base a; }', 'circular identity: a -> b -> a'],
    ['feature a { if-feature a; }', 'circular feature: a -> a'],
    [
      'leaf a { type leafref { path ../b; } } leaf b { type leafref { path ../a; } }',
      'circular leafref: a -> b -> a',
    ],
    ['leaf a { type leafref { path ../b; } }', 'leafref path "../b" of "a" leads nowhere'],
    ['container c; choice h { container c; }', 'container "c" is already defined at <text 1>:2'],
    ['container c { typedef t { type int8; } typedef t { type int8; } }', 'typedef "t" is already defined'],
    ['leaf x { type int8 { range 1..200; } }', 'bad range "1..200": the base type allows only -128..127'],
    ['leaf x { type int8 { range 5..1; } }', 'bad range "5..1": a lower bound is above its upper bound'],
    ['leaf x { type string { length "1..5 | 5"; } }', 'bad length "1..5 | 5": its parts overlap'],
    ['leaf x { type int8 { length 1; } }', '"length" does not apply to type int8'],
    ['leaf x { type decimal64; }', 'type "decimal64" has no "fraction-digits"'],
    ['leaf x { type string { pattern "("; } }', 'bad pattern "(": a "(" is never closed'],
    [
      'leaf x { type enumeration { enum a; enum b { value 0; } } }',
      'enum "b" has the value 0, which is taken',
    ],
    ['typedef t { type bits { bit a; } } leaf x { type t { bit b; } }', 'bit "b" is not in the base type'],
    ['leaf x { type int8; default 300; }', 'bad default for "x": invalid value "300"'],
    ['typedef t { type int8; default x; } leaf x { type t; }', 'bad default for "x": invalid value "x"'],
    ['choice c { default z; container abc; }', 'choice "c" has no case "z"'],
    ['list l { container c; }', 'list "l" is configuration, so it needs a key'],
    ['list l { key k; container k; }', 'key "k" of list "l" is not a leaf of the list'],
    [`list l { key k; unique u; ${leaves('k')} }`, 'unique "u" is not a leaf of list "l"'],
    ['container c { config false; container d { config true; } }', '"d" cannot be config true'],
    [`${doubling} grouping g21; uses g0;`, 'the schema expands to more than the limit of 1000000 nodes'],
  ])('is refused with file, line and cause, case %#', (body, cause) => {
    expect(() => compileBody(body)).toThrow(`<text 1>:2: ${cause}`);
  });
});
