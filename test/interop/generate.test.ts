import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createPublisher } from '@yangcast/engine';
import { afterAll, describe, expect, it } from 'vitest';
import { defaultInterfaces, generateData } from '../../packages/simulator/src/generate/index.js';
import { running } from '../../packages/simulator/src/behaviours/testing/running.js';
import { DEPOT } from '../../packages/simulator/src/generate/testing/depot.js';
import { run, shared } from './outside.js';

const now = Date.parse('2026-01-01T00:00:00Z');
const scratch = mkdtempSync(join(tmpdir(), 'yangcast-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Full validation, of the modules that have data. Returns the data as yanglint understood it. */
function validate(folder: string, files: string[], data: unknown) {
  const file = join(scratch, 'data.json');
  writeFileSync(file, JSON.stringify(data));
  const flags = ['-p', '.', '-t', 'data', '-e', '-f', 'json'];
  return JSON.parse(run('yanglint', [...flags, ...files, file], { cwd: folder }));
}

const DOCUMENTATION = /^(192\.0\.2|198\.51\.100|203\.0\.113|233\.252\.0|255\.255\.255|0\.0\.0)\./;

describe('yanglint', () => {
  it.each([
    ['ietf', 12],
    ['openconfig', 10],
    ['vendor/cisco-iosxr', 5],
    ['vendor/huawei-vrp', 4],
  ])('accepts what a device publishes of the data for %s', async (set, tops) => {
    const folder = shared('yang', set);
    const files = readFileSync(join(folder, 'MODULES.txt'), 'utf8').trim().split(/\s+/);
    const yang = { paths: [folder], modules: files.map((file) => file.replace('.yang', '')) };
    const { data, rates } = generateData(yang, { seed: 1, now, listSize: 2 });
    expect(Object.keys(data)).toHaveLength(tops);

    const publisher = await createPublisher({ yang, pool: { workers: 0 } });
    const all = await (await publisher.addDevice({ name: 'r1', data, rates })).get();
    await publisher.close();
    const published = Object.fromEntries(Object.keys(data).map((top) => [top, all[top]]));
    expect(Object.keys(validate(folder, files, published)).sort()).toEqual(Object.keys(data).sort());

    const addresses = JSON.stringify(data).match(/(?<=")\d+\.\d+\.\d+\.\d+(?=["/])/g) ?? [];
    expect(addresses.filter((address) => !DOCUMENTATION.test(address))).toEqual([]);
  });

  it('accepts the data for a module full of constraints, and refuses it once one is broken', () => {
    const module = join(scratch, 'depot.yang');
    writeFileSync(module, DEPOT);
    const data: any = generateData({ modules: [module] }, { seed: 3, now, listSize: 20 }).data;
    expect(validate(shared('yang/ietf'), [module], data)['depot:routes'].route).toHaveLength(20);
    data['depot:routes'].route[0].bay = 9999;
    expect(() => validate(shared('yang/ietf'), [module], data)).toThrow('no target instance');
  });

  it('accepts the default interfaces', () => {
    const { data } = defaultInterfaces({ count: 300, seed: 1, now });
    const files = ['ietf-interfaces@2018-02-20.yang', 'iana-if-type@2026-03-17.yang'];
    expect(validate(shared('yang/ietf'), files, data)['ietf-interfaces:interfaces'].interface).toHaveLength(
      300,
    );
  });
});

describe('generating OpenConfig', () => {
  it('takes identities from modules that are only imported', () => {
    const warnings: string[] = [];
    const yang = { paths: [shared('yang/openconfig')], modules: ['openconfig-acl', 'openconfig-keychain'] };
    const { data } = generateData(yang, {
      seed: 1,
      now,
      listSize: 1,
      onWarning: (text) => warnings.push(text),
    });
    expect(JSON.stringify(data)).toContain('openconfig-keychain-types:');
    expect(warnings).toEqual([]);
  });
});

describe('behaviours on generated data', () => {
  /** The data at the start and after three minutes, by when yanglint must still accept it. */
  async function evolve(set: string, files: string[], name: Parameters<typeof running>[0], options: object) {
    const folder = shared('yang', set);
    const paths = files.map((file) => resolve(folder, file));
    const yang = { paths: [folder], modules: paths };
    const made = generateData(yang, { seed: 1, now, listSize: 2 });
    const device = await running(name, options, { yang, ...made });
    const events: any[] = [];
    const stream = await device.router.openSession().establish({ stream: 'NETCONF' });
    void (async () => {
      for await (const event of stream) events.push(event);
    })();
    await device.clock.advance('3m');
    const all = await device.router.get();
    const after: any = Object.fromEntries(Object.keys(made.data).map((top) => [top, all[top]]));
    validate(folder, paths, after);
    expect(device.warnings).toEqual([]);
    return { before: made.data as any, after, events, paths };
  }
  const interfaces = ['ietf-interfaces@2018-02-20.yang', 'iana-if-type@2026-03-17.yang'];

  it('flap a port in OpenConfig and in ietf-interfaces at once', async () => {
    const files = [interfaces[0]!, 'iana-if-type@2017-01-19.yang', 'openconfig-interfaces@2026-01-06.yang'];
    const { after } = await evolve('openconfig', files, 'link-flaps', {
      downTime: '1h',
      interval: '10s',
      names: ['eth1'],
    });
    const statuses = (top: string) => JSON.stringify(after[top]).match(/(?<="oper-status":")\w+/g);
    expect(statuses('ietf-interfaces:interfaces')).toEqual(['up', 'down']);
    expect(statuses('openconfig-interfaces:interfaces')).toEqual([
      'UP',
      'UP',
      'UP',
      'DOWN',
      'LOWER_LAYER_DOWN',
      'LOWER_LAYER_DOWN',
    ]);
  });

  it('move the sensors of ietf-hardware', async () => {
    const { before, after } = await evolve(
      'ietf',
      ['ietf-hardware@2018-03-13.yang', 'iana-hardware@2018-03-13.yang'],
      'gauges',
      { spread: 1 },
    );
    const reading = (data: any) => data['ietf-hardware:hardware'].component[0]['sensor-data'].value;
    expect(reading(after)).not.toBe(reading(before));
  });

  it('withdraw the routes of ietf-routing', async () => {
    const files = [
      ...interfaces,
      'ietf-routing@2018-03-13.yang',
      'ietf-ipv4-unicast-routing@2018-03-13.yang',
    ];
    const { before, after } = await evolve('ietf', files, 'route-churn', { downTime: '1h', interval: '30s' });
    const routes = (data: any) => JSON.stringify(data).split('destination-prefix').length;
    expect(routes(after)).toBeLessThan(routes(before));
  });

  it('raise and clear the alarms of ietf-alarms, and notify each change', async () => {
    const types = join(scratch, 'my-alarms.yang');
    writeFileSync(
      types,
      `module my-alarms { yang-version 1.1; namespace "urn:example:my-alarms"; prefix my;
         import ietf-alarms { prefix al; } identity high-ber { base al:alarm-type-id; } }`,
    );
    const files = [...interfaces, 'ietf-alarms@2022-06-06.yang', types];
    const { after, events, paths } = await evolve('ietf', files, 'alarms', {
      interval: '10s',
      activeTime: '10s',
    });
    const list = after['ietf-alarms:alarms']['alarm-list'];
    expect(list['number-of-alarms']).toBe(list.alarm.length);

    const eth0 = "/ietf-interfaces:interfaces/interface[name='eth0']";
    const own = events
      .map((event) => event['ietf-alarms:alarm-notification'])
      .filter((each) => each?.resource === eth0);
    const cleared = own.map((each) => each['perceived-severity'] === 'cleared');
    expect(cleared.slice(0, 4)).toEqual([false, true, false, true]);
    expect(list.alarm.find(({ resource }: any) => resource === eth0)['is-cleared']).toBe(cleared.at(-1));
    const file = join(scratch, 'notification.json');
    writeFileSync(file, JSON.stringify({ 'ietf-alarms:alarm-notification': own[0] }));
    run('yanglint', ['-p', shared('yang/ietf'), '-t', 'notif', ...paths, file]);
  });
});
