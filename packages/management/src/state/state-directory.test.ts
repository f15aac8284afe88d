import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lab, scratchFolder } from '../testing/lab.js';
import { connect } from '../testing/netconf-client.js';
import { openStateDirectory } from './state-directory.js';

const R1 = join('devices', 'r1.82f3e9c695dc6b8d.json');
const setLabel = (text: string) => `<box><label>${text}</label></box>`;

describe('a state directory', () => {
  it('holds an edit by the time that it is acknowledged, in format 1', async () => {
    const folder = scratchFolder();
    const { port, running } = await lab({ state: await openStateDirectory(folder) });
    await (await connect(port)).edit(setLabel('two'));
    const stored = JSON.parse(readFileSync(join(folder, R1), 'utf8'));
    expect(stored).toEqual({ device: 'r1', running: { 'lab:box': await running() } });
    expect(readFileSync(join(folder, 'format'), 'utf8')).toBe('1\n');
    expect(statSync(join(folder, R1)).mode & 0o777).toBe(0o600);

    writeFileSync(join(folder, `${R1}.tmp`), '{"device": "r');
    const reopened = await openStateDirectory(folder);
    expect([reopened.configOf('r1'), reopened.configOf('__proto__')]).toEqual([stored.running, undefined]);
  });

  it('is closed to other processes from its opening until its servers close', async () => {
    const folder = scratchFolder();
    const library = new URL('../../../../dist/index.js', import.meta.url);
    const program = `import('${library.href}').then((y) => y.openStateDirectory(process.argv[1]))`;
    const other = () => spawnSync(process.execPath, ['-e', program, folder], { encoding: 'utf8' }).stderr;
    const state = await openStateDirectory(folder);
    expect(other()).toContain(`another process is using the state directory ${folder}`);
    await (await lab({ state })).management.close();
    expect(other()).toBe('');
  });

  it('keeps any device name inside its folder', async () => {
    const folder = scratchFolder();
    const { port } = await lab({ state: await openStateDirectory(folder) }, { name: '../é'.repeat(60) });
    await (await connect(port)).edit(setLabel('two'));
    expect(readdirSync(join(folder, 'devices'))).toHaveLength(1);
    expect((await openStateDirectory(folder)).configOf('../é'.repeat(60))).toMatchObject({
      'lab:box': { label: 'two' },
    });
  });

  it('refuses an edit that it cannot store, and changes nothing', async () => {
    const folder = scratchFolder();
    const { port, running, warnings, router } = await lab({ state: await openStateDirectory(folder) });
    router.merge('/lab:box/port=own', {});
    const inUse = await router.get({ path: '/lab:box' });
    rmSync(join(folder, 'devices'), { recursive: true });
    expect(
      await (await connect(port)).edit('<box><label>two</label><port><name>own</name></port></box>'),
    ).toContain('could not be stored');
    expect(await router.get({ path: '/lab:box' })).toEqual(inUse);
    expect((await running()).label).toBe('one');
    expect(warnings).toEqual([expect.stringContaining('ENOENT')]);
  });

  it('keeps the host keys and the certificate', async () => {
    const folder = scratchFolder();
    const identity = async () => {
      const { port } = await lab({
        state: await openStateDirectory(folder),
        netconf: { port: 0 },
        restconf: { port: 0 },
      });
      let hostKey = '';
      await connect(port, { hostVerifier: (key: Buffer) => Boolean((hostKey = key.toString('base64'))) });
      return [hostKey, readFileSync(join(folder, 'tls.pem'), 'utf8')];
    };
    expect(await identity()).toEqual(await identity());
  });

  it.each([
    ['format', '2\n'],
    [R1, '{"device": "r1", "runn'],
    [R1, '{"device": "r2", "running": {}}'],
    [R1, ''],
    ['ssh_host_ed25519_key', 'not a key'],
    ['tls.pem', ''],
  ])('names a damaged %s and leaves it alone', async (file, text) => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'devices'));
    writeFileSync(join(folder, file), text);
    const start = async () =>
      lab({ state: await openStateDirectory(folder), netconf: { port: 0 }, restconf: { port: 0 } });
    await expect(start()).rejects.toThrow(join(folder, file));
    expect(readFileSync(join(folder, file), 'utf8')).toBe(text);
  });
});
