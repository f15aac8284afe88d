import { describe, expect, it } from 'vitest';
import { lab, onChange, story } from './testing/lab.js';
import { COMPATIBLE, FIRST, itVersions } from './testing/versioned.js';

describe('versioning as draft -08 spells it', () => {
  itVersions({
    paths: [],
    pins: 'module-version-config',
    name: 'module-name',
    version: 'revision-label',
    bothAtOnce: true,
    endings: ['filter-unavailable', 'filter-unavailable'],
  });
});

describe('an upgrade', () => {
  const [older, newer] = [{ yang: { texts: [FIRST] } }, { yang: { texts: [COMPATIBLE] } }];
  const path = '/fans:fans';

  it('keeps both datastores as they were, with the rates of counters', async () => {
    const { router, clock } = await lab(
      { config: { 'fans:fans': { speed: 1 } }, rates: { [`${path}/turns`]: 10 } },
      older,
    );
    router.set(`${path}/speed`, 2);
    await clock.advance('1s');
    await router.upgrade(newer);
    router.set(`${path}/colour`, 'red');
    await clock.advance('1s');
    expect(await router.get({ path })).toEqual({ 'fans:fans': { speed: 2, turns: 20, colour: 'red' } });
    expect(await router.get({ datastore: 'running' })).toEqual({ 'fans:fans': { speed: 1 } });
  });

  it('is announced on the NETCONF stream, for that device alone', async () => {
    const { router, subscribe, publisher } = await lab({}, older);
    const other = await publisher.addDevice({ name: 'r2' });
    const [own, others] = [
      await subscribe({ stream: 'NETCONF' }),
      await subscribe({ stream: 'NETCONF' }, other.openSession()),
    ];
    await router.upgrade(newer);
    expect([story(await own.take()), await others.take()]).toEqual([
      ['subscription-modified', 'yang-library-update'],
      [],
    ]);
  });

  it('changes nothing if the data does not fit', async () => {
    const { router, subscribe } = await lab({ data: { 'fans:fans': { colour: 'red' } } }, newer);
    const { take } = await subscribe(onChange(path));
    await expect(router.upgrade(older)).rejects.toThrow('colour');
    router.set(`${path}/colour`, 'blue');
    expect(story(await take())).toEqual(['push-update', 'push-change-update']);
  });

  it('with new data ends a filter that no longer works, and flags the gap where there is no sync', async () => {
    const { router, subscribe } = await lab({ data: { 'fans:fans': { colour: 'red' } } }, newer);
    const quiet = { 'sync-on-start': false };
    const [gone, kept] = [
      await subscribe(onChange(`${path}/colour`, quiet)),
      await subscribe(onChange(path, quiet)),
    ];
    await router.upgrade({ ...older, data: { 'fans:fans': { speed: 3 } } });
    router.set(`${path}/speed`, 4);
    expect(story(await gone.take())).toEqual(['subscription-terminated filter-unavailable']);
    expect(await kept.take()).toMatchObject([
      { kind: 'subscription-modified' },
      { 'incomplete-update': [null] },
    ]);
  });
});
