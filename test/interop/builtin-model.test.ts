import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTree, type JsonObject, type ModuleText } from '@yangcast/yang';
import { afterAll, describe, expect, it } from 'vitest';
import { systemCapabilities } from '../../packages/engine/src/model/capabilities.js';
import {
  loadModel,
  type DeviceModel,
  type YangOptions,
} from '../../packages/engine/src/model/device-model.js';
import {
  BARE_TRANSPORT,
  FAN_OPTIONS,
  FULL_TRANSPORT,
} from '../../packages/engine/src/model/testing/models.js';
import {
  checkPins,
  readPins,
  terminationReason,
  versionMembers,
} from '../../packages/engine/src/model/versioning.js';
import { yangLibrary } from '../../packages/engine/src/model/yang-library.js';
import { run, shared } from './outside.js';

const SN = 'ietf-subscribed-notifications';
const YPR = 'ietf-yang-push-revision';

const scratch = mkdtempSync(join(tmpdir(), 'yangcast-model-'));
afterAll(() => {
  rmSync(scratch, { recursive: true });
});

function wholeSet(...folder: string[]): YangOptions {
  const files = readFileSync(shared('yang', ...folder, 'MODULES.txt'), 'utf8')
    .trim()
    .split('\n');
  return { paths: [shared('yang', ...folder)], modules: files.map((file) => file.replace(/[@.].*/, '')) };
}

const ietf = { paths: [shared('yang', 'ietf')] };
const newer = { paths: [shared('yang', 'ietf'), shared('yang', 'newer')] };

const SETS: Record<string, YangOptions> = {
  'no path': {},
  'submodules and deviations': FAN_OPTIONS,
  ietf: wholeSet('ietf'),
  'ietf and newer': newer,
  'newer alone': { paths: [shared('yang', 'newer')] },
  openconfig: wholeSet('openconfig'),
  cisco: wholeSet('vendor', 'cisco-iosxr'),
  huawei: wholeSet('vendor', 'huawei-vrp'),
};

/** Gives yanglint what a collector would fetch: the served texts, with the features that are enabled. */
function validator({
  schema,
}: DeviceModel): (type: string, data: JsonObject, operational?: JsonObject) => string {
  const cwd = mkdtempSync(join(scratch, 'served-'));
  const fileOf = ({ name, revision }: ModuleText): string => `${name}${revision ? `@${revision}` : ''}.yang`;
  for (const module of schema.allModules) {
    for (const part of [module, ...module.submodules]) writeFileSync(join(cwd, fileOf(part)), part.text);
  }
  const implemented = schema.allModules.filter((module) => module.implemented);
  const features = implemented.flatMap(({ name, features }) => ['-F', `${name}:${features.join(',')}`]);
  return (type, data, operational = {}) => {
    writeFileSync(join(cwd, 'data.json'), JSON.stringify(data));
    writeFileSync(join(cwd, 'operational.json'), JSON.stringify(operational));
    const mode = ['-t', type, ...(type === 'notif' ? ['-O', 'operational.json'] : ['-e'])];
    return run(
      'yanglint',
      ['-Q', '-p', '.', '-f', 'json', ...mode, ...features, ...implemented.map(fileOf), 'data.json'],
      { cwd },
    );
  };
}

function stateOf(model: DeviceModel): JsonObject {
  const facts = {
    minPeriodCentiseconds: 1,
    maxNodesPerUpdate: 1e6,
    notNotifiable: [],
    transport: model.transport,
  };
  return { ...yangLibrary(model), ...systemCapabilities(model, facts) };
}

describe.each(Object.entries(SETS))('a model from %s', (_, options) => {
  it.each([
    ['full', FULL_TRANSPORT],
    ['bare', BARE_TRANSPORT],
  ])(
    'has a library and capabilities that yanglint and the codec accept, on a %s transport',
    (_, transport) => {
      const model = loadModel(options, transport);
      const state = stateOf(model);
      expect(validator(model)('data', state)).toContain(model.contentId);
      expect(Object.keys(parseTree(model.schema.root, state))).toHaveLength(3);
    },
  );
});

describe('a model from the built-in modules', () => {
  it('has a library and capabilities that the official modules accept', () => {
    const model = loadModel({}, FULL_TRANSPORT);
    expect(validator(loadModel(ietf, FULL_TRANSPORT))('data', stateOf(model))).toContain(model.contentId);
  });
});

describe.each<{ draft: string; options: YangOptions; pins: JsonObject; error: string; ending: string }>([
  {
    draft: '-08',
    options: ietf,
    pins: {
      [`${YPR}:module-version-config`]: [
        { 'module-name': 'ietf-yang-library-semver', 'revision-label': '1.0.0' },
      ],
    },
    error: `${YPR}:revision-label-unsupported`,
    ending: `${SN}:filter-unavailable`,
  },
  {
    draft: '-19',
    options: newer,
    pins: { [`${YPR}:module-version-subs`]: [{ name: 'ietf-yang-library-semver', version: '1.0.0' }] },
    error: `${YPR}:version-unsupported`,
    ending: `${YPR}:version-unsupported`,
  },
])('versioning in the spelling of draft $draft', ({ options, pins, error, ending }) => {
  const model = loadModel(options, FULL_TRANSPORT);
  const validate = validator(model);
  const terms = { 'ietf-yang-push:datastore': 'ietf-datastores:operational' };

  it('refuses a pin that yanglint finds well formed', () => {
    expect(validate('rpc', { [`${SN}:establish-subscription`]: { ...terms, ...pins } })).toContain('1.0.0');
    expect(checkPins(model, readPins(model, pins))?.reason).toBe(error);
  });

  it.each(['started', 'modified'])('gives members that are valid in subscription-%s', (event) => {
    const members = versionMembers(model, ['ietf-interfaces', 'ietf-yang-library-semver']);
    const notification = { [`${SN}:subscription-${event}`]: { id: 1, ...terms, ...members } };
    expect(validate('notif', notification, yangLibrary(model))).toContain('0.24.0');
  });

  it('gives a reason that is valid in subscription-terminated', () => {
    const reason = terminationReason(model, error);
    expect(reason).toBe(ending);
    expect(validate('notif', { [`${SN}:subscription-terminated`]: { id: 1, reason } })).toContain('reason');
  });
});
