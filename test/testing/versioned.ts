import { expect, it } from 'vitest';
import { configOf, lab, onChange, story } from './lab.js';

export const YPR = 'ietf-yang-push-revision:';

export const fans = (revision: string, version: string, more = '') => `module fans {
  yang-version 1.1; namespace "urn:test:fans"; prefix f;
  import ietf-yang-semver { prefix ysv; } import ietf-yang-types { prefix yang; }
  revision ${revision} { ysv:version ${version}; }
  container fans { leaf speed { type uint8; } leaf turns { type yang:counter32; config false; } ${more} }
}`;

export const FIRST = fans('2024-01-01', '1.2.0');
export const COMPATIBLE = fans('2025-01-01', '1.3.0', 'leaf colour { type string; }');
export const BREAKING = fans('2026-01-01', '2.0.0');

interface Spelling {
  paths: string[];
  pins: string;
  name: string;
  version: string;
  /** Whether a pin may have both a revision and a version. */
  bothAtOnce: boolean;
  /** The reasons for ending a subscription that is pinned by revision, and one pinned by version. */
  endings: [string, string];
}

/** The tests that must pass in each spelling of the versioning draft. */
export function itVersions({ paths, pins, name, version, bothAtOnce, endings }: Spelling) {
  const yang = (text: string) => ({ paths, texts: [text] });
  const pinned = (pin: object) => ({ ...onChange('/fans:fans'), [YPR + pins]: [{ [name]: 'fans', ...pin }] });

  const refusals: [object, string][] = [
    [{ revision: '2023-01-01' }, 'revision-unsupported'],
    [{ [version]: '1.3.0' }, `${version}-unsupported`],
  ];
  if (bothAtOnce)
    refusals.push([{ revision: '2024-01-01', [version]: '2.0.0' }, `incompatible-revision-and-${version}`]);

  it.each(refusals)('refuses the pin %j as %s', async (pin, reason) => {
    const { router } = await lab({}, { yang: yang(FIRST) });
    await expect(router.openSession().establish(pinned(pin))).rejects.toMatchObject({ reason: YPR + reason });
    await expect(router.configure(configOf([pinned(pin)]))).rejects.toMatchObject({ reason: YPR + reason });
  });

  it('modifies subscriptions on an upgrade, and terminates those whose pin no longer holds', async () => {
    const config = configOf([pinned({ [version]: '1.0.0' })]);
    const { router, subscribe, sent } = await lab({ config }, { yang: yang(FIRST) });
    const exact = await subscribe(pinned({ revision: '2024-01-01' }));
    const [started] = await sent();
    expect(started[`${YPR}module-version`]).toEqual([
      { [name]: 'fans', revision: '2024-01-01', [version]: '1.2.0' },
    ]);

    await router.upgrade({ yang: yang(COMPATIBLE) });
    const [modified, ...rest] = await sent();
    const library: any = await router.get({ path: '/ietf-yang-library:yang-library/content-id' });
    expect(modified).toMatchObject({
      kind: 'subscription-modified',
      [`${YPR}module-version`]: [{ revision: '2025-01-01', [version]: '1.3.0' }],
      [`${YPR}yang-library-content-id`]: library['ietf-yang-library:yang-library']['content-id'],
    });
    expect(modified[`${YPR}yang-library-content-id`]).not.toBe(started[`${YPR}yang-library-content-id`]);
    expect(story(rest)).toEqual(['push-update']);
    expect(story(await exact.take())).toEqual(['push-update', `subscription-terminated ${endings[0]}`]);

    await router.upgrade({ yang: yang(BREAKING) });
    expect(story(await sent())).toEqual([`subscription-terminated ${endings[1]}`]);
    await router.upgrade({ yang: yang(FIRST) });
    expect(story(await sent())).toEqual(['subscription-started', 'push-update']);
  });
}
