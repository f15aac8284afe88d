import { compileSchema, loadSchemaSource, type InnerNode } from '../../schema/index.js';
import { Counter, Entry, EntryList, parsePath, type DataObject } from '../../tree/index.js';
import { ByteWriter, encoderFor, NO_COUNTERS, type Encoding } from '../index.js';

/** Two modules with every kind of node and type. */
export const sampleModules = {
  zoo: `module zoo {
    yang-version 1.1; namespace "urn:example:zoo"; prefix z;
    import ietf-yang-types { prefix yang; }
    identity animal; identity cat { base animal; }
    typedef flags { type bits { bit a; bit b; bit c { position 8; } bit far { position 128; } } }
    container types {
      leaf i8 { type int8; } leaf u32 { type uint32; } leaf i64 { type int64; } leaf u64 { type uint64; }
      leaf decimal { type decimal64 { fraction-digits 2; } }
      leaf text { type string; } leaf flag { type boolean; } leaf marker { type empty; }
      leaf blob { type binary; } leaf bits { type flags; }
      leaf level { type enumeration { enum low { value -3; } enum high { value 7; } } }
      leaf kind { type identityref { base animal; } }
      leaf same-level { type leafref { path "../level"; } }
      leaf place { type instance-identifier { require-instance false; } }
      leaf query { type yang:xpath1.0; }
      leaf-list mixed {
        ordered-by user;
        type union {
          type int8; type int64; type enumeration { enum none; } type flags;
          type identityref { base animal; } type instance-identifier { require-instance false; } type string;
        }
      }
      leaf constructor { type string; } leaf __proto__ { type string; }
      anydata extra;
      container open { presence "open"; }
      container plain { leaf note { type string; } }
      choice food { leaf meat { type string; } leaf hay { type string; } }
    }
    container pens {
      list pen {
        key name;
        leaf note { type string; } leaf name { type string; }
        leaf visits { config false; type yang:counter64; }
        list animal { key "row id"; leaf row { type string; } leaf id { type uint8; } leaf note { type string; } }
        leaf meals { config false; type yang:counter32; }
        list log { config false; leaf line { type string; } }
        leaf-list tag { type string; }
        container gate { notification opened { leaf by { type string; } } }
      }
    }
    notification closing { leaf reason { type string; } }
  }`,
  farm: `module farm {
    yang-version 1.1; namespace "urn:example:farm"; prefix z;
    import zoo { prefix zoo; }
    identity cow { base zoo:animal; }
    augment /zoo:pens/zoo:pen { container barn { leaf size { type uint16; } } }
  }`,
};

const typedefs = `module ietf-yang-types {
  namespace "urn:ietf:params:xml:ns:yang:ietf-yang-types"; prefix yang;
  typedef counter32 { type uint32; } typedef counter64 { type uint64; } typedef xpath1.0 { type string; }
}`;

export const schema = compileSchema(loadSchemaSource({ texts: [typedefs, ...Object.values(sampleModules)] }));
export const { root } = schema;
export const inner = (path: string) => parsePath(schema, path).node as InnerNode;

export const sampleData = {
  'zoo:types': {
    i8: -128,
    u32: 4294967295,
    i64: '-9223372036854775808',
    u64: '18446744073709551615',
    decimal: '-0.5',
    text: 'a<b>&"c"\\ \t\n]]> é😀',
    flag: false,
    marker: [null],
    blob: 'AAH/',
    bits: 'b c far',
    level: 'low',
    kind: 'farm:cow',
    'same-level': 'high',
    place: "/zoo:pens/pen[name='a:b']/farm:barn/size",
    mixed: [5, '5000000000', 'none', 'a b', 'zoo:cat', '/zoo:types/flag', 'other words'],
    constructor: 'plain',
    open: {},
  },
  'zoo:pens': {
    pen: [
      {
        name: '1/1,"\'',
        visits: '9007199254740993',
        animal: [
          { row: '', id: 1 },
          { row: 'b', id: 2, note: 'shy' },
        ],
        meals: 3,
        log: [{ line: 'x' }, { line: 'x' }],
        tag: ['p', 'q'],
        'farm:barn': { size: 9 },
      },
      { name: 'empty' },
    ],
  },
};

/** Pens whose two counters are in slots 2n and 2n + 1, with a nested list between them. */
export function pensWithCounters(notes: string[]): DataObject {
  const animal = EntryList.of([new Entry('a,1', { row: 'a', id: 1 })]);
  const pens = notes.map((note, n) => {
    const counters = { visits: new Counter(2 * n), meals: new Counter(2 * n + 1) };
    return new Entry(`p${n}`, { name: `p${n}`, note, animal, ...counters });
  });
  return { 'zoo:pens': { pen: EntryList.of(pens) } };
}

export function written(write: (out: ByteWriter) => void): Buffer {
  const out = new ByteWriter(16);
  write(out);
  return Buffer.from(out.take());
}

export function encode(encoding: Encoding, data: DataObject, counters = NO_COUNTERS): Buffer {
  return written((out) => encoderFor(schema, encoding).writeObject(out, root, data, counters));
}
