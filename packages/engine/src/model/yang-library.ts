import type { JsonObject, Module, ModuleText } from '@yangcast/yang';
import type { DeviceModel } from './device-model.js';
import { advertisedFeatures, AUGMENTED_BY_MODULE } from './publisher-modules.js';
import { semverOf } from './semver.js';

/** Those that can be subscribed to. */
export const DATASTORES = [
  'ietf-datastores:running',
  'ietf-datastores:intended',
  'ietf-datastores:operational',
] as const;

/** The name of the one module set and of the one schema, which all datastores share. */
const COMPLETE = 'complete';

/** The YANG library of RFC 8525, and the deprecated `modules-state` that collectors still read. */
export function yangLibrary(model: DeviceModel): JsonObject {
  const { allModules } = model.schema;
  const implemented = allModules.filter((module) => module.implemented);
  const importOnly = allModules.filter((module) => !module.implemented);
  return {
    'ietf-yang-library:yang-library': {
      'module-set': [
        {
          name: COMPLETE,
          module: implemented.map((module) => implementedEntry(model, module)),
          ...unlessEmpty('import-only-module', importOnly.map(importOnlyEntry)),
        },
      ],
      schema: [{ name: COMPLETE, 'module-set': [COMPLETE] }],
      datastore: [...DATASTORES, 'ietf-datastores:candidate'].map((name) => ({ name, schema: COMPLETE })),
      'content-id': model.contentId,
    },
    'ietf-yang-library:modules-state': {
      'module-set-id': model.contentId,
      module: allModules.map((module) => legacyEntry(model, module)),
    },
  };
}

function implementedEntry(model: DeviceModel, module: Module): JsonObject {
  return {
    ...identify(module),
    namespace: module.namespace,
    ...unlessEmpty('submodule', module.submodules.map(identify)),
    ...unlessEmpty('feature', advertisedFeatures(module, model.transport)),
    ...unlessEmpty('deviation', module.deviatedBy),
    ...augmentedBy(model, module),
  };
}

function importOnlyEntry(module: Module): JsonObject {
  return {
    ...keysOf(module),
    ...identify(module),
    namespace: module.namespace,
    ...unlessEmpty('submodule', module.submodules.map(identify)),
  };
}

function legacyEntry(model: DeviceModel, module: Module): JsonObject {
  const deviations = module.deviatedBy.flatMap((name) => model.schema.modules.get(name) ?? []);
  return {
    ...keysOf(module),
    namespace: module.namespace,
    ...unlessEmpty('feature', module.implemented ? advertisedFeatures(module, model.transport) : []),
    ...unlessEmpty('deviation', deviations.map(keysOf)),
    'conformance-type': module.implemented ? 'implement' : 'import',
    ...unlessEmpty('submodule', module.submodules.map(keysOf)),
  };
}

/** Not for `modules-state`: yangcli reads that before it knows any other module, and aborts on a foreign leaf. */
function augmentedBy({ schema }: DeviceModel, module: Module): JsonObject {
  const known = schema.modules.get(AUGMENTED_BY_MODULE)?.implemented;
  return known ? unlessEmpty(`${AUGMENTED_BY_MODULE}:augmented-by`, module.augmentedBy) : {};
}

function identify(module: ModuleText): JsonObject {
  const { name, revision } = module;
  const version = semverOf(module);
  return {
    name,
    ...(revision && { revision }),
    ...(version && { 'ietf-yang-library-semver:version': version }),
  };
}

/** Where the revision is a key, the empty string stands for none. */
function keysOf({ name, revision = '' }: ModuleText): JsonObject {
  return { name, revision };
}

function unlessEmpty(member: string, items: readonly (string | JsonObject)[]): JsonObject {
  return items.length > 0 ? { [member]: items } : {};
}
