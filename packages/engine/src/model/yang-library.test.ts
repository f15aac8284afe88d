import type { JsonObject } from '@yangcast/yang';
import { describe, expect, it } from 'vitest';
import { loadModel } from './device-model.js';
import { BARE_TRANSPORT, FAN_OPTIONS, FULL_TRANSPORT } from './testing/models.js';
import { yangLibrary } from './yang-library.js';

const model = loadModel(FAN_OPTIONS, BARE_TRANSPORT);
const library = yangLibrary(model);

function entry(list: unknown, name: string): JsonObject | undefined {
  return (list as JsonObject[]).find((item) => item.name === name);
}

function moduleSet(content: JsonObject): JsonObject | undefined {
  return entry((content['ietf-yang-library:yang-library'] as JsonObject)['module-set'], 'complete');
}

function legacyModules(content: JsonObject): unknown {
  return (content['ietf-yang-library:modules-state'] as JsonObject).module;
}

describe('yangLibrary', () => {
  it('gives a module with its version, submodules, enabled features and deviations', () => {
    expect(entry(moduleSet(library)?.module, 'fans')).toEqual({
      name: 'fans',
      revision: '2024-05-01',
      'ietf-yang-library-semver:version': '2.3.1',
      namespace: 'urn:example:fans',
      submodule: [{ name: 'blades', revision: '2024-04-01' }],
      feature: ['turbo'],
      deviation: ['quirks'],
    });
  });

  it('names the modules that augment another only on request', () => {
    const leaf = 'ietf-yang-library-augmentedby:augmented-by';
    const asked = yangLibrary(loadModel({ augmentedBy: true }, BARE_TRANSPORT));
    expect(entry(moduleSet(asked)?.module, 'ietf-subscribed-notifications')?.[leaf]).toContain(
      'ietf-yang-push',
    );
    expect(JSON.stringify(library)).not.toContain('augmented');
  });

  it('leaves a missing revision out, or empty where it is a key', () => {
    expect(entry(moduleSet(library)?.module, 'quirks')).not.toHaveProperty('revision');
    expect(entry(legacyModules(library), 'fans')?.deviation).toEqual([{ name: 'quirks', revision: '' }]);
  });

  it('tells imported modules from implemented ones', () => {
    expect(entry(moduleSet(library)?.['import-only-module'], 'ietf-yang-types')).toHaveProperty(
      'revision',
      '2013-07-15',
    );
    expect(entry(legacyModules(library), 'ietf-yang-types')).toHaveProperty('conformance-type', 'import');
    expect(entry(legacyModules(library), 'fans')).toHaveProperty('conformance-type', 'implement');
  });

  it('gives both trees the content id', () => {
    expect(library).toMatchObject({
      'ietf-yang-library:yang-library': { 'content-id': model.contentId },
      'ietf-yang-library:modules-state': { 'module-set-id': model.contentId },
    });
  });

  it('advertises dscp only where the transport has it', () => {
    const advertisesDscp = (content: JsonObject): boolean[] =>
      [moduleSet(content)?.module, legacyModules(content)].map((list) =>
        (entry(list, 'ietf-subscribed-notifications')?.feature as string[]).includes('dscp'),
      );
    expect(advertisesDscp(library)).toEqual([false, false]);
    expect(advertisesDscp(yangLibrary(loadModel({}, FULL_TRANSPORT)))).toEqual([true, true]);
  });
});
