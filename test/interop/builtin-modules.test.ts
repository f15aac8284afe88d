import { copyFileSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  BUILTIN_MODULES,
  isInnerNode,
  isLeafNode,
  printYang,
  type LeafType,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import { afterAll, describe, expect, it } from 'vitest';
import { loadModel } from '../../packages/engine/src/model/device-model.js';
import { FULL_TRANSPORT, moduleText } from '../../packages/engine/src/model/testing/models.js';
import { run, shared } from './outside.js';

const ietf = shared('yang', 'ietf');
const names = BUILTIN_MODULES.map((module) => module.argument ?? '');
const scratch = mkdtempSync(join(tmpdir(), 'yangcast-builtin-'));
afterAll(() => {
  rmSync(scratch, { recursive: true });
});

/** Texts on which the two spellings of each pattern must agree. */
const SAMPLES = [
  ...[
    '',
    ' ',
    '*',
    '*a',
    'a*',
    '.',
    'a',
    'x',
    'xm',
    'xml',
    'XmLa',
    'xmk',
    '_a.b-c',
    '9a',
    '-a',
    'a-',
    'a b',
    'é',
  ],
  ...[
    'a.example.',
    'a..example',
    'a_b.example',
    'a'.repeat(63),
    'a'.repeat(64),
    'a@b',
    '@b',
    'urn:a',
    'URN:a',
  ],
  ...['192.0.2.1', '192.0.2.256', '192.0.2', '192.0.02.1', '192.0.2.1%eth0', '169.254.0.1', '10.0.0.0/8'],
  ...[
    '10.0.0.0/32',
    '10.0.0.0/33',
    '10.0.0.0/08',
    '::',
    '::1',
    '1::',
    '1::2::3',
    'fe80::1',
    'FEBF::1%eth0',
    'fec0::1',
  ],
  ...[
    '1:2:3:4:5:6:7:8',
    '1:2:3:4:5:6:7',
    '1:2:3:4:5:6:7::',
    '1:2:3:4:5:6:7:8:9',
    '::ffff:192.0.2.1',
    '12345::',
  ],
  ...['2001:db8::/32', '::/0', '::/128', '::/129', '00', '0g', '00:1a:2B:3c:4d:5e', '00:1a', '00:1a:', '0:1'],
  ...['1.3.6.1', '0.39', '0.40', '2.999', '3.1', '1', '1.03', `1${'.1'.repeat(127)}`, `1${'.1'.repeat(128)}`],
  ...[
    '2024-02-29',
    '2024-13-01',
    '2024-01-32',
    '2024-00-10',
    '24-01-01',
    '2024-02-29T23:59:60Z',
    '2024-02-29T23:59:00',
  ],
  ...[
    '2024-02-29T01:02:03.456+05:30',
    '2024-02-29t01:02:03z',
    'f81d4fae-7dec-11d0-a765-00a0c91e6bf6',
    'f81d4fae-7dec',
  ],
  ...[
    '1.2.3',
    '1.2',
    '1.2.3_compatible',
    '1.2.3_non_compatible-rc.1+b2',
    '1.2.3_other',
    '1.2.3+b-1',
    '1.2.3-',
  ],
];

/** A leaf for every typedef, so that those that no node uses are compared too. */
const probe = moduleText(
  'probe',
  [
    ...names.map((name) => `import ${name} { prefix ${name}; }`),
    'container probe { config false;',
    ...BUILTIN_MODULES.flatMap(({ argument: module = '', children }) =>
      children
        .filter(({ keyword }) => keyword === 'typedef')
        .map(({ argument: name = '' }) => `leaf ${module}.${name} { type ${module}:${name}; }`),
    ),
    '}',
  ].join('\n'),
);

const options = { modules: ['probe', 'ietf-interfaces'], texts: [probe] };
const declared = loadModel(options, FULL_TRANSPORT).schema;
const official = loadModel({ ...options, paths: [ietf] }, FULL_TRANSPORT).schema;

function pathOf(node: SchemaNode): string {
  return node.lineage.map((step) => `/${step.member}`).join('');
}

function typeFacts(type: LeafType): unknown {
  switch (type.base) {
    case 'string':
      return {
        ...type,
        patterns: SAMPLES.filter((text) => type.patterns.every((pattern) => pattern.accepts(text))),
      };
    case 'identityref':
      return { ...type, bases: type.bases.map((base) => base.qualifiedName) };
    case 'leafref':
      return { ...type, path: undefined, target: pathOf(type.target) };
    case 'union':
      return { ...type, members: type.members.map(typeFacts) };
    default:
      return type;
  }
}

function nodeFacts(node: SchemaNode): unknown {
  const { kind, config, mandatory, userOrdered, minElements, maxElements, extensions } = node;
  return {
    ...{ kind, config, mandatory, userOrdered, minElements, maxElements },
    extensions: [...extensions.keys()].filter((name) => !name.startsWith('ietf-yang-schema-mount:')),
    deprecated: node.lineage.some((step) => step.status !== 'current'),
    cases: node.cases.map(({ name, choice }) => [name, choice.name, choice.mandatory, choice.defaultCase]),
    when: node.when.map(({ text, context }) => [text.replace(/\s/g, ''), context]),
    ...(isInnerNode(node) && { presence: node.presence, keys: node.keys.map((key) => key.name) }),
    ...(isLeafNode(node) && { type: typeFacts(node.type), defaults: node.defaults, units: node.units }),
  };
}

function nodesByPath(schema: Schema): Map<string, SchemaNode> {
  return new Map(schema.nodes.map((node) => [pathOf(node), node]));
}

const declaredNodes = nodesByPath(declared);
const officialNodes = nodesByPath(official);

describe('the built-in modules, against the official ones', () => {
  it.each(names)('%s has the same header and features', (name) => {
    const [ours, theirs] = [declared, official].map((schema) => {
      const module = schema.modules.get(name);
      const features = module?.implemented && [...module.features].sort();
      return (
        module && [
          module.namespace,
          module.prefix,
          module.revision,
          module.version,
          module.yangVersion,
          features,
        ]
      );
    });
    expect(ours).toBeDefined();
    expect(ours).toEqual(theirs);
  });

  it('agree on every node and typedef', () => {
    expect(declaredNodes.size).toBeGreaterThan(500);
    for (const [path, node] of declaredNodes) {
      const counterpart = officialNodes.get(path);
      expect.soft(nodeFacts(node), path).toEqual(counterpart && nodeFacts(counterpart));
    }
  });

  it('have the same order of nodes, which XML keeps', () => {
    const order = (node: SchemaNode | undefined): string[] =>
      node && isInnerNode(node) && node.kind !== 'root'
        ? node.children.map(pathOf).filter((path) => declaredNodes.has(path))
        : [];
    for (const [path, node] of declaredNodes)
      expect.soft(order(node), path).toEqual(order(officialNodes.get(path)));
  });

  it('leave out only confirmed commits and the binding of interfaces to network instances', () => {
    const missing = [...officialNodes].filter(
      ([path, node]) => names.includes(node.module.name) && !declaredNodes.has(path),
    );
    expect(
      missing.map(([path]) => path).filter((path) => !/netconf-confirmed-commit|bind-ni-name/.test(path)),
    ).toEqual([]);
  });

  it('agree on every identity', () => {
    const ancestry = (schema: Schema, name: string): string[] | undefined => {
      const identity = schema.identities.get(name);
      return identity && [...identity.ancestors].map((ancestor) => ancestor.qualifiedName).sort();
    };
    expect(declared.identities.size).toBeGreaterThan(100);
    for (const name of declared.identities.keys())
      expect.soft(ancestry(declared, name), name).toEqual(ancestry(official, name));
  });

  it.each(['ietf-inet-types', 'ietf-yang-types'])('have every typedef of %s', (name) => {
    const typedefs = (schema: Schema): string[] =>
      [...(schema.modules.get(name)?.text.match(/(?<=^ *typedef "?)[\w.-]+(?="? \{)/gm) ?? [])].sort();
    expect(typedefs(declared)).not.toEqual([]);
    expect(typedefs(declared)).toEqual(typedefs(official));
  });
});

describe('the built-in modules, printed', () => {
  it('include an ietf-yang-types that loads under another name, since yanglint prefers its own', () => {
    const text = declared.modules.get('ietf-yang-types')?.text ?? '';
    writeFileSync(join(scratch, 'renamed.yang'), text.replaceAll('ietf-yang-types', 'renamed'));
    expect(run('yanglint', ['-f', 'yang', 'renamed.yang'], { cwd: scratch })).toContain('module renamed');
  });

  it('load in yanglint and accept a configuration written for the official ones', () => {
    const folder = mkdtempSync(join(scratch, 'printed-'));
    for (const module of BUILTIN_MODULES)
      writeFileSync(join(folder, `${module.argument ?? ''}.yang`), printYang(module));
    const files = names.map((name) => `${name}.yang`);
    const config = shared('yang', 'examples', 'subscription-config.json');
    expect(
      run('yanglint', ['-p', '.', '-t', 'config', '-f', 'json', ...files, config], { cwd: folder }),
    ).toContain('udp-notif-receiver');
  });
});

describe('one official module among the built-in ones', () => {
  // These import more than is built in, so a user has to bring their imports along.
  const needsMore = /ietf-(tls-|keystore|truststore|network-instance)/;

  it.each(names.filter((name) => !needsMore.test(name)))(
    '%s compiles, and is the one that is served',
    (name) => {
      const folder = mkdtempSync(join(scratch, 'mix-'));
      for (const file of readdirSync(ietf))
        if (file.startsWith(`${name}@`)) copyFileSync(join(ietf, file), join(folder, file));
      const { schema } = loadModel({ paths: [folder], augmentedBy: true }, FULL_TRANSPORT);
      expect(schema.modules.get(name)?.text).toBe(official.modules.get(name)?.text);
    },
  );
});
