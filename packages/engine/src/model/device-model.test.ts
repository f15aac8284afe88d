import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadModel, type DeviceModel } from './device-model.js';
import { BARE_TRANSPORT, FAN_OPTIONS, FULL_TRANSPORT, moduleText } from './testing/models.js';

const full = loadModel({}, FULL_TRANSPORT);
const bare = loadModel({}, BARE_TRANSPORT);

function has(model: DeviceModel, name: string): boolean {
  return model.schema.nodes.some((node) => node.name === name);
}

function folderWithEarlyRevisions(): string {
  const folder = mkdtempSync(join(tmpdir(), 'yangcast-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const bodies = {
    'ietf-yang-library': 'revision 2016-06-21;',
    'ietf-crypto-types': 'revision 2016-06-21; grouping secret { leaf word { type string; } }',
    pumps: 'container pumps;',
    safe: 'import ietf-crypto-types { prefix ct; } container safe { uses ct:secret; }',
  };
  for (const [name, body] of Object.entries(bodies))
    writeFileSync(join(folder, `${name}.yang`), moduleText(name, body));
  return folder;
}

describe('loadModel', () => {
  it('implements interfaces when no module is named', () => {
    expect(bare.userModules).toEqual(['ietf-interfaces', 'iana-if-type']);
    expect(bare.schema.root.byName.has('ietf-interfaces:interfaces')).toBe(true);
  });

  it("implements the user's modules in their place, and always the interface types", () => {
    const { schema } = loadModel(FAN_OPTIONS, BARE_TRANSPORT);
    expect(schema.root.byName.has('fans:fans')).toBe(true);
    expect(schema.root.byName.has('ietf-interfaces:interfaces')).toBe(false);
    expect(schema.identities.has('iana-if-type:ethernetCsmacd')).toBe(true);
  });

  it.each(['source-interface', 'source-vrf', 'dtls', 'cleartext-private-key', 'ca-certs'])(
    'has %s only where the transport can do it',
    (name) => {
      expect([has(full, name), has(bare, name)]).toEqual([true, false]);
    },
  );

  it('has no source-interface where a deviation removes the interfaces', () => {
    const body = 'import ietf-interfaces { prefix if; } deviation /if:interfaces { deviate not-supported; }';
    const model = loadModel({ texts: [moduleText('vendor', body)] }, FULL_TRANSPORT);
    expect(model.transport).toEqual({ ...FULL_TRANSPORT, sourceInterface: false });
    expect(has(model, 'source-interface')).toBe(false);
  });

  it("gives the user's modules by name, however they were asked for", () => {
    const options = { modules: ['ietf-interfaces@2018-02-20'], texts: [moduleText('m', '')] };
    expect(loadModel(options, BARE_TRANSPORT).userModules).toEqual(['m', 'ietf-interfaces']);
  });

  it('keeps dscp in the schema, so that it can be refused by name', () => {
    expect(has(bare, 'dscp')).toBe(true);
    expect(bare.schema.identities.has('ietf-subscribed-notifications:dscp-unavailable')).toBe(true);
  });

  it("refuses to set the features of the publisher's own modules", () => {
    expect(() => loadModel({ features: { 'ietf-yang-push': [] } }, BARE_TRANSPORT)).toThrow(
      /features of ietf-yang-push/,
    );
  });

  it("passes over early revisions of the publisher's modules where they cannot serve", () => {
    const folder = folderWithEarlyRevisions();
    for (const options of [{ paths: [folder] }, { modules: [join(folder, 'pumps.yang')] }]) {
      const { schema, transport } = loadModel(options, FULL_TRANSPORT);
      expect(schema.modules.get('ietf-yang-library')?.revision).toBe('2019-01-04');
      expect(transport.dtls).toBe(true);
    }
  });

  it.each(['safe', 'ietf-crypto-types'])('gives up DTLS where %s needs an early TLS module', (name) => {
    const model = loadModel({ paths: [folderWithEarlyRevisions()], modules: [name] }, FULL_TRANSPORT);
    const revisionOf = (module: string) =>
      model.schema.allModules.find((each) => each.name === module)?.revision;
    expect([revisionOf('ietf-crypto-types'), revisionOf('ietf-yang-library')]).toEqual([
      '2016-06-21',
      '2019-01-04',
    ]);
    expect([model.transport.dtls, has(model, 'dtls')]).toEqual([false, false]);
  });

  it("says so when an early revision of the publisher's own module is asked for", () => {
    const options = { paths: [folderWithEarlyRevisions()], modules: ['pumps', 'ietf-yang-library'] };
    expect(() => loadModel(options, FULL_TRANSPORT)).toThrow(
      'cannot work with this ietf-yang-library; leave it out of the modules, and it implements revision 2019-01-04',
    );
  });

  it("names the fault in the user's module, whatever lies beside it", () => {
    const options = {
      paths: [folderWithEarlyRevisions()],
      texts: [moduleText('m', 'leaf a { type strnig; }')],
    };
    expect(() => loadModel(options, FULL_TRANSPORT)).toThrow('unknown type "strnig"');
  });

  it('names a module that it cannot find', () => {
    expect(() => loadModel({ modules: ['pumps'] }, BARE_TRANSPORT)).toThrow(/pumps/);
  });
});

describe('the content id', () => {
  it('does not depend on the order of the modules', () => {
    expect(loadModel({ modules: ['iana-if-type', 'ietf-interfaces'] }, BARE_TRANSPORT).contentId).toBe(
      bare.contentId,
    );
  });

  it('changes with the features, with what is advertised, and with the text', () => {
    const withBody = (body: string): DeviceModel =>
      loadModel({ modules: ['m'], texts: [moduleText('m', body)] }, BARE_TRANSPORT);
    const models = [
      bare,
      loadModel({ features: { 'ietf-interfaces': [] } }, BARE_TRANSPORT),
      loadModel({}, { ...BARE_TRANSPORT, dscp: true }),
      withBody('container a;'),
      withBody('container b;'),
    ];
    expect(new Set(models.map((model) => model.contentId)).size).toBe(models.length);
  });
});
