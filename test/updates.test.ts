import { VirtualClock } from '@yangcast/engine';
import { describe, expect, it } from 'vitest';
import {
  at,
  BOX,
  boxIn,
  changes,
  configOf,
  editsOf,
  holding,
  kinds,
  lab,
  LAB,
  onChange,
  OPERATIONAL,
  periodic,
  ports,
  START,
  YP,
} from './testing/lab.js';

/** A device with one on-change subscription, whose sync has been taken. */
async function watching(box: object, filter = BOX, policy = {}) {
  const setup = await lab(holding(box));
  const { take, subscription } = await setup.subscribe(onChange(filter, policy));
  const [sync] = await take();
  return { ...setup, subscription, take, sync, next: async () => changes(await take()) };
}

const times = (messages: any[]) => messages.map(({ time }) => time);

describe('periodic updates', () => {
  it.each([0, 1_000_000])(
    'keep to an anchor at %i ms: with period 10 and now 13, the next is at 20',
    async (anchor) => {
      const { subscribe, clock } = await lab();
      await clock.advance('13s');
      const { take } = await subscribe(periodic(BOX, 1000, { 'anchor-time': at(anchor) }));
      await clock.advance('20s');
      expect(times(await take())).toEqual([20_000, 30_000]);
    },
  );

  it("start after a device's stagger", async () => {
    const { sent, clock } = await lab({ stagger: 0.25, config: configOf([periodic(BOX)]) });
    await clock.advance('2s');
    expect(times(await sent())).toEqual([0, 250, 1250]);
  });

  it.each([3_600_000, -3_600_000])(
    'neither stall nor flood when the wall clock jumps by %i ms',
    async (jump) => {
      let offset = 0;
      const clock = Object.assign(new VirtualClock(START), { wallOffset: () => offset });
      const { subscribe } = await lab({}, { clock });
      const { take } = await subscribe(periodic(BOX, 100, { 'anchor-time': at(0) }));
      await clock.advance(500);
      offset = jump;
      await clock.advance('2s');
      expect(times(await take())).toEqual([0, jump + 1000, jump + 2000]);
    },
  );

  it('are sent empty when nothing is selected', async () => {
    const { subscribe, clock } = await lab();
    const { take } = await subscribe(periodic(`${BOX}/port[name='none']`));
    await clock.advance('1s');
    expect((await take()).map((update) => update['datastore-contents'])).toEqual([{}, {}]);
  });

  it('test a predicate on a counter anew each time', async () => {
    const { subscribe, clock } = await lab({ rates: { [`${BOX}/port=a/counters/errors`]: 1 } });
    const { take } = await subscribe(periodic(`${BOX}/port[counters/errors = 1]/name`));
    await clock.advance('2s');
    expect((await take()).map(boxIn)).toEqual([undefined, { port: [{ name: 'a' }] }, undefined]);
  });
});

describe('on-change updates', () => {
  it('wrap each value in its qualified name, and make one edit of a new entry', async () => {
    const { router, take } = await watching({ label: 'x', tag: ['t'] });
    await router.edit([
      {
        operation: 'create',
        target: `${BOX}/port=a`,
        value: { speed: '18446744073709551615', medium: 'fibre' },
      },
      { operation: 'replace', target: `${BOX}/label`, value: 'y' },
      { operation: 'delete', target: `${BOX}/tag=t` },
    ]);
    const entry = { name: 'a', speed: '18446744073709551615', medium: 'lab:fibre' };
    expect((await take()).map(editsOf)).toEqual([
      [
        { 'edit-id': '1', operation: 'create', target: `${BOX}/port=a`, value: { 'lab:port': [entry] } },
        { 'edit-id': '2', operation: 'replace', target: `${BOX}/label`, value: { 'lab:label': 'y' } },
        { 'edit-id': '3', operation: 'delete', target: `${BOX}/tag=t` },
      ],
    ]);
  });

  it('insert and move in user-ordered lists and leaf-lists', async () => {
    const { router, next } = await watching({
      rule: [{ name: 'a' }, { name: 'b' }],
      resolver: ['x', 'y', 'z'],
    });
    await router.edit([
      { operation: 'insert', target: `${BOX}/rule=c`, where: 'before', point: `${BOX}/rule=b`, value: {} },
    ]);
    await router.edit([{ operation: 'move', target: `${BOX}/rule=b`, where: 'first' }]);
    router.set(`${BOX}/resolver`, ['y', 'z', 'x']);
    expect(await next()).toEqual([
      'insert rule=c after rule=a',
      'move rule=b first',
      'move resolver=x after resolver=z',
    ]);
  });

  it('carry only what differs when a whole subtree is replaced', async () => {
    const { router, next } = await watching({ port: ports(50) });
    router.set(BOX, { port: ports(50) });
    router.set(BOX, { port: ports(49).with(7, { name: 'p7', up: false }) });
    expect((await next()).sort()).toEqual(['delete port=p49', 'replace port=p7/up']);
  });

  it('name no container without presence, except as the parent of a keyless list', async () => {
    const { router, next } = await watching({ mains: [null] });
    router.set(`${BOX}/battery/charge`, 5);
    router.set(`${BOX}/alarm/level`, 1);
    router.set(`${BOX}/log/line`, [{ text: 'up' }]);
    router.set(`${BOX}/extra`, { 'lab:anything': 1 });
    expect(await next()).toEqual([
      'delete mains',
      'create battery/charge',
      'create alarm',
      'replace log',
      'create extra',
    ]);
  });

  it.each([
    ['1/1/1', '1%2F1%2F1'],
    ['a,b', 'a%2Cb'],
    ['', ''],
    [`'"`, '%27%22'],
    ['__proto__', '__proto__'],
  ])('spell the key %j as %j, with keys in schema order', async (name, encoded) => {
    const { router, next } = await watching({ port: [{ name }] });
    await router.configure({ 'lab:box': { port: [{ name, vlan: [{ kind: name, id: 7 }] }] } });
    expect(await next()).toEqual([`create port=${encoded}/vlan=7,${encoded}`]);
  });

  it('see nodes that are named like the properties of an object', async () => {
    const text = LAB.replace('anydata extra;', 'container constructor { leaf __proto__ { type string; } }');
    const { router, subscribe } = await lab({}, { yang: { texts: [text] } });
    const { take } = await subscribe(onChange(BOX, { 'sync-on-start': false }));
    for (const value of ['x', 'y']) router.set(`${BOX}/constructor/__proto__`, value);
    router.delete(`${BOX}/constructor`);
    expect(await take().then(changes)).toEqual(
      ['create', 'replace', 'delete'].map((name) => `${name} constructor/__proto__`),
    );
  });

  it('count patch ids from 0, and from 0 again after a resync', async () => {
    const { router, take, subscription } = await watching({});
    router.set(`${BOX}/label`, 'x');
    router.set(`${BOX}/label`, 'y');
    await subscription.resync();
    router.set(`${BOX}/label`, 'z');
    const ids = (await take()).map(
      (each) => each['datastore-changes']?.['yang-patch']['patch-id'] ?? boxIn(each),
    );
    expect(ids).toEqual(['0', '1', { label: 'y' }, '0']);
  });

  it('leave out the excluded types of change', async () => {
    const { router, next } = await watching({}, BOX, { 'excluded-change': ['replace'] });
    router.set(`${BOX}/label`, 'x');
    router.set(`${BOX}/label`, 'y');
    router.delete(`${BOX}/label`);
    expect(await next()).toEqual(['create label', 'delete label']);
  });

  it('leave out counters and marked nodes, in the sync too', async () => {
    const box = { temperature: 20, port: [{ name: 'a', counters: { octets: '1' } }] };
    const { router, subscribe } = await lab(holding(box), {
      yang: { texts: [LAB], notNotifiable: [`${BOX}/temperature`] },
    });
    const { take } = await subscribe(onChange(BOX));
    router.set(`${BOX}/temperature`, 21);
    router.set(`${BOX}/port=a/counters`, { octets: '2', errors: 1 });
    expect((await take()).map(boxIn)).toEqual([{ port: [{ name: 'a' }] }]);
  });
});

describe('dampening', () => {
  const policy = { 'dampening-period': 100 };

  it('starts with the sync, and again with each update', async () => {
    const { router, take, clock } = await watching({}, BOX, policy);
    for (const wait of [300, 300, 2500, 100]) {
      await clock.advance(wait);
      router.set(`${BOX}/label`, `${clock.now() - START}`);
    }
    await clock.advance('5s');
    const seen = (await take()).map((patch) => [patch.time, editsOf(patch)[0].value['lab:label']]);
    expect(seen).toEqual([
      [1000, '600'],
      [3100, '3100'],
      [4100, '3200'],
    ]);
  });

  it('reports churn by the last change made', async () => {
    const { router, next, clock } = await watching({ label: 'x', port: [{ name: 'old' }] }, BOX, policy);
    router.set(`${BOX}/label`, 'y');
    router.set(`${BOX}/label`, 'x');
    router.set(`${BOX}/port=brief/up`, true);
    router.delete(`${BOX}/port=brief`);
    router.delete(`${BOX}/port=old`);
    router.set(`${BOX}/port=old`, {});
    await clock.advance('1s');
    expect(await next()).toEqual(['replace label', 'delete port=brief', 'create port=old']);
  });
});

describe('a filter', () => {
  it('selects the same entry with its predicates in any order, and takes a literal as plain text', async () => {
    const vlan = [
      { id: 1, kind: 'a\\b:c' },
      { id: 2, kind: 'a\\b:c' },
      { id: 1, kind: 'other' },
    ];
    for (const predicates of [`[id=1][kind='a\\b:c']`, `[kind="a\\b:c"][id='1']`]) {
      const { sync } = await watching({ port: [{ name: 'a', vlan }] }, `${BOX}/port/vlan${predicates}`);
      expect(boxIn(sync)).toEqual({ port: [{ name: 'a', vlan: [vlan[0]] }] });
    }
  });

  it.each([
    { [`${YP}datastore-xpath-filter`]: `${BOX}/port[up='true']` },
    { [`${YP}datastore-xpath-filter`]: `${BOX}/port/up[.='true']/..` },
    { [`${YP}datastore-subtree-filter`]: { 'lab:box': { port: { up: true } } } },
  ])('on a non-key leaf applies to the sync, and makes creates and deletes: %j', async (filter) => {
    const { router, subscribe } = await lab(
      holding({
        port: [
          { name: 'a', up: true },
          { name: 'b', up: false },
        ],
      }),
    );
    const { take } = await subscribe({ ...OPERATIONAL, ...filter, [`${YP}on-change`]: {} });
    router.set(`${BOX}/port=b/speed`, '1');
    router.set(`${BOX}/port=b/up`, true);
    router.set(`${BOX}/port=a/up`, false);
    const [sync, ...patches] = await take();
    expect(boxIn(sync)).toEqual({ port: [{ name: 'a', up: true }] });
    expect(changes(patches)).toEqual(['create port=b', 'delete port=a']);
  });

  it('gets only its own entry of those that one commit changes, among many subscriptions', async () => {
    const { router, subscribe } = await lab(holding({ port: ports(20) }));
    const readers = await Promise.all(
      ports(20).map(({ name }) =>
        subscribe(onChange(`${BOX}/port[name='${name}']`, { 'sync-on-start': false })),
      ),
    );
    await readers[5]!.subscription.delete();
    router.merge(BOX, { port: ['p3', 'p4', 'p5'].map((name) => ({ name, up: false })) });
    const heard = await Promise.all(readers.map(({ take }) => take().then(changes)));
    expect(heard).toEqual(
      ports(20).map(({ name }) => (['p3', 'p4'].includes(name) ? [`replace port=${name}/up`] : [])),
    );
  });

  it('that runs past its work limit later suspends the subscription', async () => {
    const { router, subscribe, warnings } = await lab({}, { limits: { maxFilterWork: 2000 } });
    const { take } = await subscribe(onChange(`${BOX}/port[count(../port[up=../port/up]) > 1]`));
    router.set(`${BOX}/port`, ports(100));
    expect(kinds(await take())).toEqual(['push-update', 'subscription-suspended']);
    expect(warnings).toEqual([expect.stringContaining('is suspended')]);
  });
});
