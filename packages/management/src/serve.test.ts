import { connect as connectTcp } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { serve, type ServeOptions } from './index.js';
import { lab, USERS } from './testing/lab.js';
import { connect, establish, ON_CHANGE, textOf } from './testing/netconf-client.js';
import { restconfClient } from './testing/restconf-client.js';

/** Only Linux has all of 127.0.0.0/8 without set-up. */
const onLinux = it.runIf(process.platform === 'linux');
const labelled = (name: string, address?: string) => ({
  name,
  address,
  config: { 'lab:box': { label: name } },
});
const labelAt = async (port: number, host: string) =>
  textOf(await (await connect(port, { host })).rpc('<get><filter><box/></filter></get>'), 'label');

/** What the server sends first, or '' if the connection fails or ends without a byte. */
function banner(port: number, host: string) {
  return new Promise<string>((resolve) => {
    const socket = connectTcp(port, host).on('error', () => undefined);
    socket
      .on('close', () => resolve(''))
      .once('data', (bytes) => {
        resolve(bytes.toString());
        socket.destroy();
      });
  });
}

describe('the address dialled', () => {
  onLinux('picks the device, as devices come and go', async () => {
    const { publisher, management, port, router } = await lab({}, labelled('r1', '127.9.0.1'));
    expect([await banner(port, '127.9.0.2'), await banner(port, '127.0.0.1')]).toEqual(['', '']);
    await publisher.addDevice(labelled('r2', '127.9.0.2'));
    await vi.waitFor(async () => expect(await banner(port, '127.9.0.2')).toContain('SSH-2.0'));
    expect([await labelAt(port, '127.9.0.1'), await labelAt(port, '127.9.0.2')]).toEqual(['r1', 'r2']);

    const { next } = await connect(port, { host: '127.9.0.1' });
    await router.remove();
    await management.refresh();
    expect([await next(), await banner(port, '127.9.0.1')]).toEqual(['', '']);
  });

  onLinux('still does with more devices than listeners, and open sessions go on', async () => {
    const { publisher, management, port } = await lab({}, labelled('r1', '127.9.0.1'));
    const early = await connect(port, { host: '127.9.0.1' });
    const add = (_: unknown, n: number) =>
      publisher.addDevice(labelled(`n${n}`, `127.9.${1 + (n >> 7)}.${1 + (n & 127)}`));
    await Promise.all(Array.from({ length: 300 }, add));
    await management.refresh();
    expect(process.getActiveResourcesInfo().filter((kind) => kind === 'TCPServerWrap').length).toBeLessThan(
      300,
    );
    expect([await labelAt(port, '127.9.0.1'), await labelAt(port, '127.9.3.44')]).toEqual(['r1', 'n299']);
    await vi.waitFor(() =>
      expect(process.getActiveResourcesInfo().filter((kind) => kind === 'TCPServerWrap')).toHaveLength(1),
    );
    expect([await banner(port, '127.9.3.45'), await banner(port, '127.0.0.1')]).toEqual(['', '']);
    expect(await early.rpc('<close-session/>')).toContain('<ok/>');
  });

  it('is 127.0.0.1 for a device without one, only while it is alone', async () => {
    const { publisher, management, port, warnings } = await lab();
    const second = await publisher.addDevice({ name: 'r2' });
    await management.refresh();
    expect(await banner(port, '127.0.0.1')).toBe('');
    expect(warnings).toEqual(['r1 cannot be reached: among several devices, each needs an address']);
    await second.remove();
    await management.refresh();
    expect(await labelAt(port, '127.0.0.1')).toBe('one');
  });
});

describe('serve', () => {
  it('refuses options that cannot work, by name', async () => {
    const { publisher, port } = await lab();
    const netconf = { port: 0 };
    const cases: [object, string][] = [
      [{ users: USERS }, 'nothing to serve'],
      [{ netconf }, 'no default login'],
      [{ netconf, users: [{ name: 'a' }] }, 'neither a password nor'],
      [{ netconf, users: [{ name: 'a', password: '' }] }, 'is empty'],
      [{ netconf, users: [{ name: 'a', authorizedKeys: ['from="::1" ssh-ed25519 AAAA'] }] }, "key 1 of 'a'"],
      [{ netconf, users: USERS, limits: { maxConections: 1 } }, 'did you mean "maxConnections"'],
      [{ netconf: { port: 70000 }, users: USERS }, 'netconf.port'],
      [{ restconf: { port: 0, certificate: 'a', key: 'b' }, users: USERS }, 'matching pair'],
      [
        { netconf: { port }, users: USERS },
        `NETCONF cannot listen on port ${port} of 127.0.0.1: the port is in use`,
      ],
    ];
    for (const [options, message] of cases)
      await expect(serve(publisher, options as ServeOptions)).rejects.toThrow(message);
  });

  it('drops a client that does not log in', async () => {
    const { port } = await lab({ limits: { loginTimeout: '50ms' } });
    const socket = connectTcp(port, '127.0.0.1')
      .on('error', () => undefined)
      .resume();
    await vi.waitFor(() => expect(socket.closed).toBe(true));
  });

  it('leaves no subscription, socket or timer when closed', async () => {
    const { publisher, management, port } = await lab({ netconf: { port: 0 }, restconf: { port: 0 } });
    const { rpc, events } = restconfClient(management.restconfPort!);
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const before = timers();
    await (await connect(port)).rpc(establish('/lab:box', ON_CHANGE));
    await rpc('establish', { stream: 'NETCONF' });
    const { json } = await rpc('establish', { stream: 'NETCONF' });
    await events(json['ietf-subscribed-notifications:output']['ietf-restconf-subscribed-notifications:uri']);
    await management.close();
    expect(publisher.ledger()).toEqual([]);
    await vi.waitFor(() =>
      expect(process.getActiveResourcesInfo().filter((kind) => kind.startsWith('TCP'))).toEqual([]),
    );
    expect(timers()).toBeLessThanOrEqual(before);
  });
});
