import { parsePath } from '@yangcast/yang';
import { expect, it } from 'vitest';
import { loadModel } from './device-model.js';
import { identityModules } from './identity-modules.js';
import { BARE_TRANSPORT } from './testing/models.js';

it('names iana-if-type for a subtree that has an interface type, and only there', () => {
  const { schema } = loadModel({}, BARE_TRANSPORT);
  const modulesAt = (path: string) => identityModules(parsePath(schema, path).node);
  expect(modulesAt('/ietf-interfaces:interfaces')).toEqual(['iana-if-type']);
  expect(modulesAt('/ietf-interfaces:interfaces/interface=a/oper-status')).toEqual([]);
});
