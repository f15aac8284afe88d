import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { freePort, listening, messagesIn, scratch, START, yangcast } from '../testing/command.js';
import { python, run, shared } from './outside.js';

const VIRTUAL = `--clock virtual --start ${START} --workers 0`;

function yanglint(set: string, type: string, file: string, ...flags: string[]) {
  const cwd = shared('yang', set);
  const modules = readFileSync(shared('yang', set, 'MODULES.txt'), 'utf8')
    .trim()
    .split(/\s+/);
  return run('yanglint', ['-Q', '-p', '.', '-t', type, ...flags, ...modules, file], { cwd });
}

describe('yangcast run', () => {
  it('writes a capture in which tshark counts what the report says', async () => {
    const { folder, path, json } = scratch();
    await yangcast(`run --devices 3 --duration 3s --pcap out.pcap --report r.json ${VIRTUAL}`, folder).ended;
    const fields = ['ip.src', 'frame.time_epoch', 'udp.checksum.status'].flatMap((name) => ['-e', name]);
    const rows = run('tshark', [
      '-n',
      '-r',
      path('out.pcap'),
      '-o',
      'udp.check_checksum:TRUE',
      '-T',
      'fields',
      ...fields,
    ])
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
    expect(rows).toHaveLength(json('r.json').sent.datagrams);
    expect([...new Set(rows.map(([source]) => source))].sort()).toEqual([
      '127.1.0.1',
      '127.1.0.2',
      '127.1.0.3',
    ]);
    expect(Number(rows[0]![1]) * 1000).toBe(Date.parse(START));
    expect(rows.filter(([, , checksum]) => checksum === '0')).toEqual([]);
  });

  it('sends notifications and contents that yanglint accepts', async () => {
    const { folder, path } = scratch();
    await yangcast(`run --duration 5m --period 2m --behaviour link-flaps --pcap out.pcap ${VIRTUAL}`, folder)
      .ended;
    const samples = new Map(
      messagesIn(path('out.pcap')).map((each) => [`${each.kind} ${each.body.id}`, each]),
    );
    expect([...samples.keys()]).toEqual(
      expect.arrayContaining(['push-update 1', 'push-change-update 2', 'subscription-terminated 3']),
    );
    const contentId =
      samples.get('subscription-started 1').body['ietf-yang-push-revision:yang-library-content-id'];
    const operational = JSON.parse(readFileSync(shared('yang/examples/operational.json'), 'utf8'));
    operational['ietf-yang-library:yang-library']['content-id'] = contentId;
    operational['ietf-subscribed-notifications:streams'] = { stream: [{ name: 'NETCONF' }] };
    writeFileSync(path('operational.json'), JSON.stringify(operational));
    for (const { name, body } of samples.values()) {
      writeFileSync(path('message.json'), JSON.stringify({ [name]: body }));
      yanglint('ietf', 'notif', path('message.json'), '-O', path('operational.json'));
    }
    writeFileSync(
      path('contents.json'),
      JSON.stringify(samples.get('push-update 1').body['datastore-contents']),
    );
    yanglint('ietf', 'get', path('contents.json'));
  });

  it('publishes OpenConfig data alike from JSON and from the XML that yanglint makes of it', async () => {
    const subscription = {
      id: 5,
      'ietf-yang-push:datastore': 'ietf-datastores:operational',
      'ietf-yang-push:datastore-xpath-filter': '/openconfig-interfaces:interfaces',
      'ietf-yang-push:periodic': { period: 100 },
    };
    const config = { 'ietf-subscribed-notifications:subscriptions': { subscription: [subscription] } };
    const { folder, path, json } = scratch({ 'config.json': JSON.stringify(config) });
    const model = `--yang ${shared('yang/openconfig')} --module openconfig-interfaces --duration 2s ${VIRTUAL}`;
    const contentsIn = (pcap: string, id: number) =>
      messagesIn(path(pcap)).find(({ kind, body }) => kind === 'push-update' && body.id === id).body[
        'datastore-contents'
      ];

    await yangcast(`run ${model} --interfaces 3 --pcap generated.pcap`, folder).ended;
    const data = contentsIn('generated.pcap', 1);
    expect(data['openconfig-interfaces:interfaces'].interface).toHaveLength(3);
    expect(JSON.stringify(contentsIn('generated.pcap', 2))).toContain('oper-status');
    writeFileSync(path('data.json'), JSON.stringify(data));
    writeFileSync(path('data.xml'), yanglint('openconfig', 'get', path('data.json'), '-f', 'xml'));

    for (const file of ['data.json', 'data.xml']) {
      const listener = await listening('--no-json --report heard.json', folder);
      const flags = `--devices 5 --data ${file} --config config.json --to ${listener.to} --pcap out.pcap --report r.json`;
      expect(await yangcast(`run ${model} ${flags}`, folder).ended).toMatchObject({ code: 0 });
      await listener.interrupt();
      expect(contentsIn('out.pcap', 5)).toEqual(data);
      expect(json('heard.json')).toMatchObject({ received: json('r.json').sent, sources: 5, missing: 0 });
    }
  });

  it('lets a collector log in as soon as it hears from a device', async () => {
    const [port, https] = [await freePort(), await freePort()];
    const collector = createSocket('udp4').bind(0, '127.0.0.1');
    await once(collector, 'listening');
    const flags = `--to 127.0.0.1:${collector.address().port} --netconf ${port} --restconf ${https} --user ops`;
    const fleet = yangcast(`run --devices 2 ${flags}`, scratch().folder, { YANGCAST_PASSWORD: 'secret' });
    const [, { address }] = await once(collector, 'message');
    const client = connect(port, address);
    expect(String(await once(client, 'data'))).toContain('SSH-2.0');
    client.destroy();
    expect(await fleet.interrupt()).toMatchObject({ code: 0 });
    collector.close();
  });

  it('keeps what ncclient configures for the next run', async () => {
    const { folder } = scratch();
    const port = await freePort();
    const client = (action: string) => `import logging; logging.disable()
from ncclient import manager
with manager.connect(host='127.1.0.2', port=${port}, username='ops', password='secret', hostkey_verify=False, allow_agent=False, look_for_keys=False) as device:
  print(device.${action})`;
    const edit = `edit_config(target='running', config='<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>kept0</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type></interface></interfaces></config>')`;
    const replies = [];
    for (const action of [edit, "get_config(source='running')"]) {
      const fleet = yangcast(`run --devices 2 --netconf ${port} --user ops --state state`, folder, {
        YANGCAST_PASSWORD: 'secret',
      });
      await fleet.said(/devices up/);
      replies.push(run(python, ['-c', client(action)]));
      expect(await fleet.interrupt()).toMatchObject({ code: 0 });
    }
    expect(replies).toEqual([expect.stringContaining('<ok'), expect.stringContaining('kept0')]);
  });
});
