import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { messagesIn, scratch, START, yangcast } from './testing/command.js';
import { DATA, driving, ETH0, INTERFACES, request } from './testing/rpc.js';

const device = 'r1';
const OCTETS = `${ETH0}/statistics/in-octets`;
const eth0In = (tree: any) => tree['ietf-interfaces:interfaces'].interface[0];

async function withRouter(flags = '', files = {}) {
  const folder = scratch(files);
  const drive = driving(`--workers 1 ${flags}`, folder.folder);
  await drive.call('addDevice', { name: device, data: DATA });
  return { ...drive, ...folder };
}

describe('yangcast drive', () => {
  it('publishes in the time of its caller, and closes in good order when stdin ends', async () => {
    const { call, send, end, path, json } = await withRouter('--pcap a.pcap --report a.json');
    const terms = { device, path: INTERFACES, period: '1s', to: '127.0.0.1:10003', envelope: true };
    expect(await call('subscribe', terms)).toEqual({ id: 1, dynamic: false });
    send(request('setRate', { device, path: OCTETS, perSecond: 1000 }));
    const start = Date.parse(START);
    expect(await call('advance', { by: '2500ms' })).toEqual({ now: start + 2500, deadline: start + 3000 });
    await expect(call('advanceTo', { time: START })).rejects.toThrow('cannot go back');
    expect(await call('ledger')).toMatchObject([{ device, subscription: 1, sent: 4 }]);
    expect(await end()).toMatchObject({ code: 0, stderr: expect.stringContaining('Recorded 5 messages') });

    const messages = messagesIn(path('a.pcap'));
    expect(messages.map(({ kind, time }) => `${time} ${kind}`)).toEqual([
      '0 subscription-started',
      '0 push-update',
      '1000 push-update',
      '2000 push-update',
      '2500 subscription-terminated',
    ]);
    expect(eth0In(messages[3].body['datastore-contents']).statistics['in-octets']).toBe('2000');
    expect(json('a.json')).toMatchObject({ devices: 1, durationMs: 2500, publishers: [{ device }] });
  });

  it('gives a dynamic subscription back as notifications, after the reply that names it', async () => {
    const { call, send, others } = await withRouter();
    const { id: subscription } = await call('subscribe', { device, path: INTERFACES, onChange: true });
    expect(others).toEqual([]);
    await call('flush');
    send(request('set', { device, path: `${ETH0}/oper-status`, value: 'down' }));
    await call('flush');
    await call('deleteSubscription', { device, subscription });
    await call('flush');
    expect(others).toMatchObject([
      {
        method: 'notification',
        params: { device, subscription, notification: { 'ietf-yang-push:push-update': {} } },
      },
      { method: 'notification', params: { notification: { 'ietf-yang-push:push-change-update': {} } } },
      { method: 'ended', params: { device, subscription } },
    ]);
  });

  it('keeps 64-bit numbers exact, quoted or not', async () => {
    const { call, send } = await withRouter();
    const set = JSON.stringify(request('set', { device, path: `${ETH0}/speed`, value: 0 }));
    send(set.replace(':0', ':18446744073709551615'));
    const { id: counters } = await call('counters', { device, paths: [OCTETS] });
    send(
      JSON.stringify(request('setCounters', { counters, values: [0] })).replace('[0]', '[9007199254740993]'),
    );
    await call('addCounters', { counters, values: ['9007199254740994'] });
    expect(eth0In(await call('get', { device, path: ETH0 }))).toMatchObject({
      speed: '18446744073709551615',
      statistics: { 'in-octets': '18014398509481987' },
    });
  });

  it('answers each bad line with its error, and goes on', async () => {
    const { call, send, next, child } = await withRouter();
    const bad = { device, path: `${ETH0}/oper-status`, value: 'sideways' };
    const data = { name: 'DataError', tag: 'invalid-value', path: bad.path };
    const cases: [string | object, object][] = [
      ['{"jsonrpc":', { id: null, error: { code: -32700, data: { line: 2 } } }],
      ['[]', { id: null, error: { code: -32600 } }],
      [
        { id: 7, method: 'stats' },
        { id: 7, error: { code: -32600 } },
      ],
      [
        request('addDevise', {}, 'a'),
        { id: 'a', error: { code: -32601, message: expect.stringContaining('addDevice') } },
      ],
      [
        request('get', { devise: 'r1' }, 1),
        { error: { code: -32602, message: expect.stringContaining('no parameter "devise"') } },
      ],
      [request('get', { device: 'r2' }, 1), { error: { code: -32602, message: "there is no device 'r2'" } }],
      [request('set', bad, 1), { id: 1, error: { code: -32000, data } }],
      [request('set', bad), { method: 'error', params: { method: 'set', error: { data } } }],
      [
        request('edit', { device, edits: [{ operation: 'create', target: ETH0, value: {} }] }),
        { method: 'error', params: { error: { data: { tag: 'data-exists' } } } },
      ],
      [
        [request('flush', {}, 1), request('flush'), 5],
        [
          { id: 1, result: null },
          { id: null, error: { code: -32600 } },
        ],
      ],
      [`"${'x'.repeat(64 << 20)}"`, { error: { code: -32600, data: { tag: 'too-big' } } }],
    ];
    for (const [line, reply] of cases) {
      send(line);
      expect(await next()).toMatchObject(reply);
    }
    child.stdin.write(Buffer.from([0x22, 0xff, 0x22, 0x0a]));
    expect((await next()).error.message).toContain('not UTF-8');
    expect(eth0In(await call('get', { device, path: ETH0 }))['oper-status']).toBe('up');
  });

  it('stops reading while its replies are not read, and loses none', async () => {
    const { child, ended } = yangcast('drive --workers 0', scratch().folder);
    let received = 0;
    child.stdout.on('data', (text: string) => {
      received += text.length;
      child.stdout.pause();
      setTimeout(() => child.stdout.resume(), 2);
    });
    const id = 'x'.repeat(100_000);
    const calls = 100;
    for (let sent = 0; sent < calls; sent++)
      child.stdin.write(`${JSON.stringify(request('flush', {}, id))}\n`);
    child.stdin.end();
    // Ten megabytes fit in no buffer on the way, so the last call can be taken only once most replies are here.
    await once(child.stdin, 'finish');
    expect(received).toBeGreaterThan(0.7 * calls * id.length);
    expect((await ended).stdout.trimEnd().split('\n')).toHaveLength(calls);
  });

  it('keeps what a behaviour prints off stdout', async () => {
    const { call, end, path } = await withRouter('', {
      'chatty.mjs': "export default () => console.log('hello');",
    });
    await call('addDevice', { name: 'r2', behaviours: [{ module: path('chatty.mjs') }] });
    const { stdout, stderr } = await end();
    expect([stdout.includes('hello'), stderr.includes('hello')]).toEqual([false, true]);
  });

  it('steers the fleet that its flags ask for', async () => {
    const { folder, path } = scratch();
    const { call, end } = driving('--devices 3 --burst --behaviour none --workers 0 --pcap a.pcap', folder);
    await call('reboot', { devices: ['router-1'], downtime: '2s' });
    await call('ramp', { devices: 2 });
    await call('setPeriod', { period: '5s' });
    expect((await call('devices')).devices.map(({ up }: any) => up)).toEqual([false, true, false]);
    await call('advance', { by: '2s' });
    expect((await call('subscriptions', { device: 'router-1' }))[0]).toMatchObject({ periodMs: 5000 });
    const [{ name: link }] = await call('links', { device: 'router-2' });
    await call('setLink', { device: 'router-2', link, up: false });
    expect((await call('links', { device: 'router-2' }))[0]).toEqual({ name: link, up: false });
    await end();
    const changes = messagesIn(path('a.pcap')).filter(({ kind }) => kind === 'push-change-update');
    expect(changes).toMatchObject([
      { device: 'router-2', time: 2000, text: expect.stringContaining('"down"') },
    ]);
  });

  it.each([
    ['--interfaces 4', 'add --devices'],
    ['--pcap /dev/stdout', '/dev/stdout'],
  ])('refuses %s', async (flags, cause) => {
    const outcome = await yangcast(`drive ${flags}`, scratch().folder).ended;
    expect(outcome).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
  });
});
