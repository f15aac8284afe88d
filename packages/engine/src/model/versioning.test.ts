import type { JsonObject } from '@yangcast/yang';
import { describe, expect, it } from 'vitest';
import { loadModel } from './device-model.js';
import { BARE_TRANSPORT, FAN_OPTIONS } from './testing/models.js';
import { checkPins, readPins, terminationReason, versionMembers, type BrokenPin } from './versioning.js';

const YPR = 'ietf-yang-push-revision';
const SN = 'ietf-subscribed-notifications';
const model = loadModel(FAN_OPTIONS, BARE_TRANSPORT);

function check(...pins: JsonObject[]): BrokenPin | undefined {
  return checkPins(model, readPins(model, { [`${YPR}:module-version-config`]: pins }));
}

describe('pins', () => {
  it('are absent from a plain subscription', () => {
    expect(readPins(model, { id: 1 })).toEqual([]);
  });

  it('still hold in the spelling that the device had before an upgrade', () => {
    const pins = { [`${YPR}:module-version-subs`]: [{ name: 'example', version: '9.0.0' }] };
    expect(readPins(model, pins)).toEqual([{ module: 'example', revision: undefined, version: '9.0.0' }]);
  });

  it.each<JsonObject>([
    {},
    { revision: '2024-05-01' },
    { 'revision-label': '2.0.0' },
    { revision: '2024-05-01', 'revision-label': '2.3.1' },
  ])('hold for %j', (pin) => {
    expect(check({ 'module-name': 'fans', ...pin })).toBeUndefined();
  });

  it.each<[JsonObject, string]>([
    [{ revision: '2023-01-01' }, 'revision-unsupported'],
    [{ 'revision-label': '2.4.0' }, 'revision-label-unsupported'],
    [{ revision: '2024-05-01', 'revision-label': '1.0.0' }, 'incompatible-revision-and-revision-label'],
    [{ revision: '2023-01-01', 'revision-label': '2.0.0' }, 'incompatible-revision-and-revision-label'],
    [{ 'module-name': 'quirks', 'revision-label': '1.0.0' }, 'revision-label-unsupported'],
    [{ 'module-name': 'pumps' }, 'revision-unsupported'],
    [{ 'module-name': 'ietf-yang-types', revision: '2013-07-15' }, 'revision-unsupported'],
  ])('break for %j with %s', (pin, reason) => {
    expect(check({ 'module-name': 'fans', ...pin })?.reason).toBe(`${YPR}:${reason}`);
  });

  it('are all checked, and the message says what the device has', () => {
    expect(
      check({ 'module-name': 'quirks' }, { 'module-name': 'fans', revision: '2023-01-01' })?.message,
    ).toBe('fans has revision 2024-05-01 and version 2.3.1, which does not satisfy revision 2023-01-01');
  });
});

describe('terminationReason', () => {
  it.each([
    [`${SN}:suspension-timeout`, `${SN}:suspension-timeout`],
    [`${YPR}:revision-unsupported`, `${SN}:filter-unavailable`],
    [`${SN}:filter-unsupported`, `${SN}:filter-unavailable`],
    ['ietf-yp-notification:notification-envelope-changed', `${SN}:no-such-subscription`],
  ])('gives %s as %s', (reason, sent) => {
    expect(terminationReason(model, reason)).toBe(sent);
  });
});

describe('versionMembers', () => {
  it('names each module that has a revision once, with the content id', () => {
    expect(versionMembers(model, ['fans', 'quirks', 'fans', 'ietf-netconf-acm'])).toEqual({
      [`${YPR}:module-version`]: [
        { 'module-name': 'fans', revision: '2024-05-01', 'revision-label': '2.3.1' },
        { 'module-name': 'ietf-netconf-acm', revision: '2018-02-14' },
      ],
      [`${YPR}:yang-library-content-id`]: model.contentId,
    });
  });

  it('never gives an empty list', () => {
    expect(versionMembers(model, ['quirks'])[`${YPR}:module-version`]).toEqual([
      { 'module-name': SN, revision: '2019-09-09' },
    ]);
  });
});
