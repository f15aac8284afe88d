import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  ByteWriter,
  compileSchema,
  encoderFor,
  loadSchemaSource,
  NO_COUNTERS,
  parsePath,
  parseTree,
  type Encoding,
  type PatchEdit,
} from '@yangcast/yang';
import { afterAll, describe, expect, it } from 'vitest';
import {
  Framer,
  type Framable,
  type HeaderStyle,
} from '../../packages/workers/src/coordinator/framing/index.js';
import { python, run, shared } from './outside.js';

const cwd = shared('yang/ietf');
const folder = mkdtempSync(join(tmpdir(), 'yangcast-framing-'));
afterAll(() => rmSync(folder, { recursive: true }));

const schema = compileSchema(
  loadSchemaSource({
    paths: [cwd],
    modules: ['ietf-interfaces', 'iana-if-type', 'ietf-subscribed-notifications'],
  }),
);
const contents = {
  'ietf-interfaces:interfaces': { interface: [{ name: '1/1', type: 'iana-if-type:ethernetCsmacd' }] },
};
const entry = (key: string) => `/ietf-interfaces:interfaces/interface=${key}`;
const edits: PatchEdit[] = [
  {
    operation: 'replace',
    path: parsePath(schema, `${entry('1%2F1')}/description`),
    value: 'up',
    where: undefined,
    point: undefined,
  },
  {
    operation: 'move',
    path: parsePath(schema, entry('a')),
    value: undefined,
    where: 'after',
    point: parsePath(schema, entry('b')),
  },
];

function frame(style: HeaderStyle, encoding: Encoding, kind: Framable['kind']) {
  const encoder = encoderFor(schema, encoding);
  const out = new ByteWriter();
  if (kind === 'update') encoder.writeObject(out, schema.root, parseTree(schema.root, contents), NO_COUNTERS);
  else if (kind === 'change') encoder.writeEdits(out, edits, NO_COUNTERS);
  else
    encoder.writeEvent(out, parsePath(schema, '/ietf-subscribed-notifications:subscription-resumed'), {
      id: 7,
    });
  const message = {
    kind,
    subscriptionId: 7,
    eventTime: 1e12,
    body: [out.take()],
    patchId: 0,
    incomplete: true,
    observedAt: 1e12,
    publisherId: 5,
  };
  return Buffer.concat(
    new Framer(style, encoding, 'r1').frame({ ...message, pointInTime: 'state-changed' }, 1),
  );
}

function yanglint(type: string, file: string, content: string | Uint8Array) {
  const modules = readFileSync(join(cwd, 'MODULES.txt'), 'utf8').trim().split(/\s+/);
  writeFileSync(join(folder, file), content);
  const output = run(
    'yanglint',
    ['-Q', '-p', '.', '-t', type, '-f', 'json', ...modules, join(folder, file)],
    { cwd },
  );
  // yanglint prints times in the local zone.
  return JSON.parse(output, (name, value) =>
    name.endsWith(':timestamp') ? new Date(value).toISOString() : value,
  );
}

const envelopeOf = (json: string | Buffer) => JSON.parse(json.toString())['ietf-yp-notification:envelope'];

describe.each(['update', 'change', 'event'] as const)('a message of kind %s', (kind) => {
  const envelope = envelopeOf(frame('envelope', 'json', kind));

  it('is valid for yanglint in JSON', () => {
    expect(yanglint('notif', 'n.json', JSON.stringify(envelope.contents))).toEqual(envelope.contents);
  });

  it('means the same to yanglint in XML', () => {
    const { eventTime, ...notification } = JSON.parse(frame('bare', 'json', kind).toString());
    const xml = frame('notification', 'xml', kind);
    expect(xml.toString()).toContain(eventTime);
    expect(yanglint('nc-notif', 'n.xml', xml)).toMatchObject(notification);
  });

  it('means the same to yanglint in the XML envelope', () => {
    const [, xml] = /<contents>(.*)<\/contents><\/envelope>$/.exec(
      frame('envelope', 'xml', kind).toString(),
    )!;
    expect(yanglint('notif', 'n.xml', xml!)).toEqual(envelope.contents);
  });

  it('means the same to cbor2, with enumerations as numbers', () => {
    const script =
      'import cbor2, json, sys; f = sys.stdin.buffer; print(json.dumps(cbor2.load(f))); assert not f.read()';
    const typed = JSON.stringify(envelope)
      .replace('"state-changed"', '2')
      .replace('"replace"', '5')
      .replace('"move"', '4')
      .replace('"after"', '1')
      .replace('[null]', 'null');
    expect(envelopeOf(run(python, ['-c', script], { input: frame('envelope', 'cbor', kind) }))).toEqual(
      JSON.parse(typed),
    );
  });
});

it("lays out the envelope as a router's capture does", () => {
  const names = (envelope: any) => [
    Object.keys(envelope),
    Object.keys(envelope.contents['ietf-yang-push:push-update']).slice(0, 5),
  ];
  const captured = readFileSync(shared('captures/huawei-olt-json-envelope-distributed.push-update.json'));
  expect(names(envelopeOf(frame('envelope', 'json', 'update')))).toEqual(names(envelopeOf(captured)));
});
