import { parsePath } from '@yangcast/yang';
import { expect, it } from 'vitest';
import { loadModel } from './device-model.js';
import { contentModules } from './content-modules.js';
import { BARE_TRANSPORT, moduleText } from './testing/models.js';

it('names iana-if-type for a subtree that has an interface type, and only there', () => {
  const { schema } = loadModel({}, BARE_TRANSPORT);
  const modulesAt = (path: string) => contentModules(parsePath(schema, path).node);
  expect(modulesAt('/ietf-interfaces:interfaces')).toEqual(['iana-if-type']);
  expect(modulesAt('/ietf-interfaces:interfaces/interface=a/oper-status')).toEqual([]);
});

it('names a module that augments the subtree, and only there', () => {
  const body =
    'import ietf-interfaces { prefix if; } augment /if:interfaces/if:interface { leaf a { type int8; } }';
  const { schema } = loadModel({ texts: [moduleText('more', body)] }, BARE_TRANSPORT);
  const modulesAt = (path: string) => contentModules(parsePath(schema, path).node);
  expect(modulesAt('/ietf-interfaces:interfaces')).toEqual(['more', 'iana-if-type']);
  expect(modulesAt('/ietf-interfaces:interfaces/interface=a/statistics')).toEqual([]);
});
