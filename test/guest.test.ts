import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { configOf, kinds, LAB, lab, onChange, periodic } from '../packages/engine/src/testing/harness.js';
import { temporaryFolder } from '../packages/transport-udp/src/testing/harness.js';
import { box, crash, expectBalanced, LABEL, REAL_TIME, saboteur } from './testing/rig.js';

it('prints nothing, and leaves no thread, socket, timer or handler in a process that then exits by itself', async () => {
  const report = join(temporaryFolder(), 'report.json');
  const config = JSON.stringify(
    configOf([periodic('/lab:box'), onChange('/lab:box', { 'dampening-period': 6000 })]),
  );
  const guest = join(import.meta.dirname, 'testing/guest.ts');
  const output = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', guest, report, LAB, config],
    {
      timeout: 50_000,
    },
  );
  expect(output).toEqual({ stdout: '', stderr: '' });

  const { before, during, sent, after, afterAnother } = JSON.parse(readFileSync(report, 'utf8'));
  expect(Math.min(...sent)).toBeGreaterThanOrEqual(4);
  expect(during).toEqual(before.handlers);
  // Node opens some descriptors at first use and keeps them, so those are compared between two visits.
  expect({ ...after, descriptors: 0 }).toEqual({ ...before, descriptors: 0 });
  expect(afterAnother).toEqual(after);
});

it('keeps two publishers apart, through a crash and a close of one', async () => {
  const config = configOf([onChange('/lab:box')]);
  const one = await lab({ config, behaviours: saboteur() }, { ...REAL_TIME, pool: { workers: 1 } });
  const two = await lab({ config }, { ...REAL_TIME, pool: { workers: 1 } });
  one.router.set(LABEL, 'one');
  await crash(one.publisher);
  await one.publisher.close();
  expect(await two.router.get({ path: LABEL })).toEqual({});
  two.router.set(LABEL, 'two');
  expect(kinds(await two.sent())).toEqual(['subscription-started', 'push-update', 'push-change-update']);
  expect(await two.router.get({ path: LABEL })).toEqual(box({ label: 'two' }));
});

it.each([0, 1])(
  'settles every call that is under way at a close, and refuses later ones (%i workers)',
  async (workers) => {
    const { publisher, router, wire } = await lab({}, { ...REAL_TIME, pool: { workers, highWaterMark: 1 } });
    const configured = router.configure(configOf([onChange('/lab:box')]));
    router.set(LABEL, 'last');
    const calls = Promise.allSettled([
      router.get(),
      router.ready(),
      publisher.ready(),
      publisher.flush(),
      publisher.addDevice({ name: 'r2', yang: { texts: [LAB.replace('leaf secret', 'leaf other')] } }),
      publisher.createTemplate({}),
    ]);
    await Promise.all([publisher.close(), publisher.close(), configured, calls]);
    expect(kinds(wire.take()).slice(-2)).toEqual(['push-change-update', 'subscription-terminated']);
    expect(wire.channels.map(({ closed }) => closed)).toEqual([true]);
    expectBalanced(publisher.stats());

    const closed = 'the publisher is closed';
    expect(() => router.set(LABEL, 'late')).toThrow(closed);
    await expect(router.get()).rejects.toThrow(closed);
    await expect(publisher.addDevice({ name: 'r3' })).rejects.toThrow(closed);
    await Promise.all([publisher.ready(), publisher.flush(), router.remove()]);
  },
);
