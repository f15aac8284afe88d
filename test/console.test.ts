import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { describe, expect, it } from 'vitest';
import { scratch } from './testing/command.js';
import { request, withConsole } from './testing/rpc.js';

const FLEET = '--devices 3 --period 100ms --workers 1 --pcap a.pcap';

describe('the console', () => {
  it('listens on loopback, and wants its token, its own Host and its own Origin', async () => {
    const { url, authorization, post } = await withConsole(FLEET, scratch().folder);
    expect(url.hostname).toBe('127.0.0.1');
    const statusOf = async (headers: Record<string, string>) => {
      const sent = httpRequest(new URL('/rpc', url), { method: 'POST', headers });
      const [response] = await once(sent.end(JSON.stringify(request('stats', {}, 1))), 'response');
      return response.resume().statusCode;
    };
    expect(await statusOf({ authorization, origin: url.origin })).toBe(200);
    expect(await statusOf({})).toBe(401);
    expect(await statusOf({ authorization: 'Bearer wrong' })).toBe(401);
    expect(await statusOf({ authorization, host: `other.example:${url.port}` })).toBe(403);
    expect(await statusOf({ authorization, origin: 'http://other.example' })).toBe(403);
    expect((await fetch(url.origin)).status).toBe(401);
    expect((await fetch(url)).headers.get('content-security-policy')).toContain("default-src 'none'");

    expect((await post(request('flush'))).status).toBe(204);
    const batch = await post([request('flush', {}, 1), request('remove', { device: 'nobody' })]);
    expect(await batch.json()).toMatchObject([{ method: 'error' }, { id: 1, result: null }]);
  });

  it('steers the fleet, and puts that in the ledger', async () => {
    const { folder, json, path } = scratch();
    const { call, interrupt } = await withConsole(`${FLEET} --report a.json --report a.html`, folder);
    await call('setLoss', { loss: 1 });
    await call('reboot', { devices: ['router-2'], downtime: '10ms' });
    await expect(call('ramp', { devices: 4 })).rejects.toThrow('has 3 devices');
    await expect(call('advance', { by: '1s' })).rejects.toThrow('drive --clock virtual');
    const up = async () => (await call('devices', { search: 'R-2' })).devices;
    await expect
      .poll(up, { timeout: 30_000 })
      .toEqual([{ name: 'router-2', address: '127.1.0.2', up: true, added: false }]);
    expect((await interrupt()).code).toBe(0);
    const { actions, faults, publishers } = json('a.json');
    expect(actions).toMatchObject([{ method: 'setLoss', params: { loss: 1 } }, { method: 'reboot' }]);
    expect(readFileSync(path('a.html'), 'utf8')).toContain('setLoss');
    expect(faults.loss).toBeGreaterThan(0);
    expect(publishers.flatMap(({ mishaps }: any) => mishaps.loss)).toHaveLength(faults.loss);
  });
});
