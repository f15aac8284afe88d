import { readFileSync } from 'node:fs';
import { parseXml } from '@yangcast/yang';
import { describe, expect, it, vi } from 'vitest';
import { lab } from '../../packages/management/src/testing/lab.js';
import { connect } from '../../packages/management/src/testing/netconf-client.js';
import { shared } from './outside.js';
import { collector } from './testing/management.js';

const HOST = '127.9.0.1';

const without = (id: number) => (config: string) =>
  config.replace(new RegExp(`<subscription>\\s*<id>${id}<[^]*?</subscription>`), '');

/** What each router's settings are refused for, in turn, and the mend. Then the subscriptions that start. */
const ROUTERS: [string, [RegExp, (config: string) => string][], number[]][] = [
  ['cisco-iosxr', [], [100, 101]],
  // The IEEE's LLDP module is not among the shared ones.
  [
    '6wind-6wnos',
    [[/subscription=105\/.*datastore-xpath-filter: .*ieee802-dot1ab-lldp/, without(105)]],
    [100, 101, 102, 103, 104],
  ],
  [
    'huawei-vrp-olt',
    [
      [
        /subscription=101: there is no receiver instance "DAISY"/,
        (config) => config.replace(/>DAISY\b/g, '>DAISY2'),
      ],
      // It asks a datastore for a notification.
      [/subscription=102: there is no node 'ietf-alarms:alarm-notification'/, without(102)],
    ],
    [100, 101],
  ],
];

function onLoopback(router: string, port: number) {
  const config = readFileSync(shared('captures', 'router-config', `${router}-edit-config.xml`), 'utf8')
    .replace(/(?<=<remote-address>)[^<]*/g, '127.0.0.1')
    .replace(/(?<=<remote-port>)[^<]*/g, String(port))
    .replace(/(?<=<source-address>)[^<]*/g, HOST)
    .replace(/(?<=<source-(interface|vrf)>)[^<]*/g, 'lo');
  expect(config).not.toMatch(/\b(?!127\.)(?<![\d.])\d+\.\d+\.\d+\.\d+/);
  return config;
}

describe.each(ROUTERS)('the settings of a %s router', (router, refusals, ids) => {
  it('apply over NETCONF and start, or are refused by node', async () => {
    const yang = {
      paths: [shared('yang', 'ietf'), shared('yang', 'openconfig')],
      modules: ['ietf-interfaces', 'ietf-hardware', 'ietf-alarms', 'openconfig-interfaces'],
    };
    const { port: udpPort, messages } = await collector();
    const { port, warnings } = await lab(
      {},
      { address: HOST, config: {} },
      { yang, transport: undefined, clock: undefined },
    );
    const { edit } = await connect(port, { host: HOST });

    let config = onLoopback(router, udpPort);
    for (const [refusal, mend] of refusals) {
      const [error] = parseXml(await edit(config)).children;
      expect(error?.children.find(({ name }) => name === 'error-message')?.text).toMatch(refusal);
      config = mend(config);
    }
    expect(await edit(config)).toContain('<ok/>');
    const started = () =>
      messages.flatMap(
        ({ json }) =>
          json['ietf-notification:notification']['ietf-subscribed-notifications:subscription-started']?.id ??
          [],
      );
    await vi.waitFor(() => expect(started().sort()).toEqual(ids), 10_000);
    expect(warnings).toEqual([]);
  });
});
