import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { createPublisher } from '../index.js';
import { loadedOnce, loadModel } from './device-model.js';
import { BARE_TRANSPORT, moduleText } from './testing/models.js';

const folder = mkdtempSync(join(tmpdir(), 'yangcast-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

for (const [name, body] of Object.entries({
  'acme-fan-oper': `feature turbo; feature silent; identity kind;
    container fans { leaf colour { type string; } leaf kind { type identityref { base kind; } } }`,
  'acme-fan-kinds': 'import acme-fan-oper { prefix f; } identity axial { base f:kind; }',
  quirks: 'import acme-fan-oper { prefix f; } deviation /f:fans/f:colour { deviate not-supported; }',
  broken: 'import absent { prefix a; }',
  'no-legacy': 'import ietf-yang-library { prefix l; } deviation /l:modules-state { deviate not-supported; }',
}))
  save(`${name}.yang`, moduleText(name, body));

const load = (options: object) => loadModel({ paths: [folder], ...options }, BARE_TRANSPORT);

describe("a vendor's folder", () => {
  it('supplies the identities that a module needs', () => {
    expect(load({ modules: ['acme-fan-oper'] }).schema.modules.get('acme-fan-kinds')?.implemented).toBe(true);
  });

  it.each(['acme-fan-opre', 'Acme-Fan-Oper', 'fan-oper'])('has a suggestion for %s', (name) => {
    expect(() => load({ modules: [name] })).toThrow('did you mean "acme-fan-oper"');
  });

  it("may deviate the publisher's own state", async () => {
    const publisher = await createPublisher({
      yang: { paths: [folder], modules: ['no-legacy'] },
      pool: { workers: 0 },
    });
    const tops = Object.keys(await (await publisher.addDevice({ name: 'r1' })).get());
    await publisher.close();
    expect(tops.filter((top) => top.startsWith('ietf-yang-library:'))).toEqual([
      'ietf-yang-library:yang-library',
    ]);
  });

  it('is read once for the publishers of a run', () => {
    const options = loadedOnce({ modules: ['acme-fan-oper'] });
    expect(load(options)).toBe(load(options));
  });
});

describe("a router's saved list of modules", () => {
  const entry = { name: 'acme-fan-oper', feature: ['turbo'], deviation: ['quirks'] };

  it.each([
    [
      'hello.xml',
      `<hello><capabilities><capability>urn:a?module=broken</capability>
       <capability>urn:b?module=acme-fan-oper&amp;features=turbo&amp;deviations=quirks</capability></capabilities></hello>]]>]]>`,
    ],
    [
      'rfc7895.xml',
      `<modules-state><module><name>broken</name></module><module><name>acme-fan-oper</name>
       <feature>turbo</feature><deviation><name>quirks</name></deviation></module></modules-state>`,
    ],
    [
      'rfc8525.json',
      JSON.stringify({
        'ietf-yang-library:yang-library': { 'module-set': [{ module: [{ name: 'broken' }, entry] }] },
      }),
    ],
  ])('gives modules, features and deviations as %s', (name, text) => {
    const { schema, userModules, warnings } = load({ library: save(name, text) });
    expect(userModules).toEqual(['acme-fan-oper']);
    expect(schema.modules.get('acme-fan-oper')).toMatchObject({
      features: ['turbo'],
      deviatedBy: ['quirks'],
    });
    expect(warnings).toEqual([expect.stringMatching(/^broken is left out: .*"absent" was not found/)]);
  });

  it('is refused if it lists none', () => {
    expect(() => load({ library: save('empty.xml', '<hello/>') })).toThrow('empty.xml lists no modules');
  });
});
