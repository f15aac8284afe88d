import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort, listening, messagesIn, ROOT, scratch, START, yangcast } from './testing/command.js';

const VIRTUAL = `--clock virtual --start ${START} --workers 0`;

it('yangcast check tells what the files break, and fails for that only with --strict', async () => {
  const port = (name: string) => `  - name: ${name}\n    description: uplink\n`;
  const { folder } = scratch({
    'm.yang': `module m { namespace "urn:m"; prefix m; list port { key name; leaf name { type string; }
      leaf description { type string; } leaf kind { type string; mandatory true; }
      leaf load { config false; type uint8; must ". <= 100"; } } }`,
    'data.json': '{ "m:port": [\n{ "name": "own", "kind": "fibre", "load": 101 }] }',
    'config.yaml': `m:port:\n${port('own')}${port('new')}`,
  });
  const check = (more = '') =>
    yangcast(`check --module m.yang --data data.json --config config.yaml${more}`, folder).ended;
  const { code, stdout } = await check();
  expect(stdout.trim().split('\n')).toEqual([
    'data.json:2: /m:port=own/load: the must condition ". <= 100" is false',
    'config.yaml:4: /m:port=new/kind: this leaf is mandatory',
    expect.stringContaining('can run, but breaks 2 constraints'),
  ]);
  expect([code, (await check(' --strict')).code]).toEqual([0, 1]);
});

describe('yangcast run', () => {
  it('scales a scenario down with --devices', async () => {
    const { folder, json } = scratch({
      'fleet.yaml': `groups: [{ devices: 200, initial: 50 }]
timeline:
  - { at: 1s, ramp: { devices: 1 } }
  - { at: 2s, ramp: { devices: 200 } }
  - { at: 3s, devices: 100, reboot: {} }`,
    });
    await yangcast(
      `run fleet.yaml --devices 3 --duration 5s ${VIRTUAL} --pcap a.pcap --report a.json`,
      folder,
    ).ended;
    expect(json('a.json').series.map(({ devices }: any) => devices)).toEqual([3, 3, 1, 3, 0, 0]);
  });

  it('sends a receiver exactly what its report says, from an address for each device', async () => {
    const { folder, json } = scratch();
    const listener = await listening('--report heard.json', folder);
    const run = await yangcast(
      `run --devices 20 --period 200ms --duration 600ms --to ${listener.to} --report sent.json`,
      folder,
    ).ended;
    const { stdout } = await listener.interrupt();

    expect(run.code).toBe(0);
    expect(json('heard.json')).toMatchObject({ received: json('sent.json').sent, sources: 20, missing: 0 });
    const lines = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines).toHaveLength(json('sent.json').sent.messages);
    const firsts = new Map(lines.toReversed().map(({ address, payload }) => [address, payload]));
    expect([...firsts.keys()]).toContain('127.1.0.20');
    for (const payload of firsts.values()) expect(JSON.stringify(payload)).toContain('subscription-started');
  });

  it('serves metrics, logs JSON, and on Ctrl-C ends the subscriptions and gives the totals', async () => {
    const { folder, path } = scratch();
    const port = await freePort();
    const run = yangcast(`run --devices 3 --pcap out.pcap --metrics ${port} --log json`, folder);
    await run.said(/devices up/);
    const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    const { code, stdout, stderr } = await run.interrupt();

    expect(metrics).toMatch(/^yangcast_devices 3$/m);
    expect(metrics).toMatch(/^# TYPE yangcast_sent_messages_total counter$/m);
    const messages = messagesIn(path('out.pcap'));
    expect(messages.filter(({ kind }) => kind === 'subscription-terminated')).toHaveLength(9);
    expect([code, stdout]).toEqual([0, expect.stringContaining(`Recorded ${messages.length} messages`)]);
    const logs = stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(logs.at(-1)).toMatchObject({
      level: 'info',
      msg: 'finished',
      sent: { messages: messages.length },
    });
  });

  it('lets flags override a scenario file', async () => {
    const { folder, json } = scratch({
      's.yaml': 'duration: 1h\nseed: 4\ngroups:\n  - { name: edge, devices: 9, period: 1s }\n',
    });
    await yangcast(`run s.yaml --devices 2 --duration 3s --pcap out.pcap --report r.json ${VIRTUAL}`, folder)
      .ended;
    expect(json('r.json')).toMatchObject({
      version: 1,
      seed: 4,
      devices: 2,
      durationMs: 3000,
      timing: { periodicUpdates: 6 },
    });
    expect(json('r.json').publishers.map(({ device }: any) => device)).toEqual(['edge-1', 'edge-2']);
  });
});

describe('a mistake', () => {
  const files = {
    'bad.yaml': 'groups:\n  - devices: 2\n  - name: b\n    yang: { modules: [no-such] }\n',
    'data.json': '{\n"ietf-interfaces:interfaces": {"interface": [\n{"name": "a",\n"enabled": "maybe"}]}}',
    'old.pcap': 'an earlier capture',
  };

  it.each([
    ['--devcies 3', /unknown option '--devcies' \(Did you mean --devices\?\)/],
    ['--period 5', /--period must be a time such as/],
    ['--encoding jsno', /--encoding must be one of json, xml, cbor, not 'jsno'; did you mean "json"/],
    ['--data data.json', /data\.json:4: \/ietf-interfaces:interfaces\/interface=a\/enabled: /],
    ['--config missing.json', /cannot read missing\.json: no such file or directory/],
    ['bad.yaml', /bad\.yaml:4: .*no-such/],
    ['--report nowhere/r.json', /cannot write nowhere\/r\.json: no such file or directory/],
    ['--data data.json --report data.json', /cannot write data\.json: the command uses that file/],
    ['--netconf 8300 --user ops --state state', /set YANGCAST_PASSWORD/],
    ['--user ops --netconf TAKEN', /NETCONF cannot listen on port \d+ of 127\.1\.0\.1: the port is in use/],
  ])('%s gets one line, and nothing is sent or written', async (flags, expected) => {
    const { folder, path } = scratch(files);
    const collector = createSocket('udp4').bind(0, '127.0.0.1');
    const taken = createServer().listen(0, '127.1.0.1');
    onTestFinished(() => void collector.close());
    onTestFinished(() => void taken.close());
    await Promise.all([once(collector, 'listening'), once(taken, 'listening')]);
    const first = once(collector, 'message');
    const { port } = collector.address();
    const args = `run --to 127.0.0.1:${port} --pcap old.pcap --report r.json --duration 1s ${flags}`;
    const env = { YANGCAST_PASSWORD: flags.includes('TAKEN') ? 'secret' : '' };
    const result = await yangcast(
      args.replace('TAKEN', `${(taken.address() as AddressInfo).port}`),
      folder,
      env,
    ).ended;

    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(/^yangcast: .*\n$/) });
    expect(result.stderr).toMatch(expected);
    expect(readdirSync(folder).sort()).toEqual(Object.keys(files));
    expect(readFileSync(path('old.pcap'), 'utf8')).toBe(files['old.pcap']);
    collector.send('the first datagram', port, '127.0.0.1');
    expect(String((await first)[0])).toBe('the first datagram');
  });
});

describe('yangcast reconcile', () => {
  it('warns of a collector whose port is closed', async () => {
    const to = `127.0.0.1:${await freePort()}`;
    const run = yangcast(`run --period 100ms --workers 0 --to ${to}`, scratch().folder);
    expect((await run.said(/ICMP says that (\S+) is unreachable/))[1]).toBe(to);
    expect((await run.interrupt()).code).toBe(0);
  });

  it('names exactly the messages that 1% loss took, from a report and from JSON Lines', async () => {
    const { folder, path, json } = scratch();
    const listener = await listening('--report heard.json', folder);
    await yangcast(
      `run --devices 10 --interfaces 1 --duration 60s --loss 1% --seed 7 --to ${listener.to} --report sent.json ${VIRTUAL}`,
      folder,
    ).ended;
    const lines = (await listener.interrupt()).stdout.trim().split('\n');
    const lost = json('sent.json').publishers.flatMap(({ device, mishaps }: any) =>
      (mishaps.loss ?? []).map((id: number) => `${device} ${id}`),
    );
    expect(lost.length).toBeGreaterThan(2);

    const wrapped = lines.map((line) => JSON.stringify({ seq: 1, telemetry_data: JSON.parse(line).payload }));
    writeFileSync(path('own.jsonl'), lines.join('\n'));
    writeFileSync(path('collector.jsonl'), ['{"event_type":"log_init"}', ...wrapped].join('\r\n'));
    for (const file of ['heard.json', 'own.jsonl', 'collector.jsonl']) {
      const { code, stdout } = await yangcast(`reconcile sent.json ${file} --json`, folder).ended;
      expect(code).toBe(0);
      expect(JSON.parse(stdout).missing.map((each: any) => `${each.device} ${each.firstMessageId}`)).toEqual(
        lost,
      );
    }

    const piped = yangcast('reconcile sent.json -', folder);
    piped.child.stdin.end(readFileSync(path('heard.json')));
    expect((await piped.ended).stdout).toContain('The receiver agrees');
    writeFileSync(path('pretty.json'), JSON.stringify(JSON.parse(lines[0]!), undefined, 2));
    expect((await yangcast('reconcile sent.json pretty.json', folder).ended).stderr).toContain(
      'its JSON spans lines; give one message a line',
    );

    const { messageId } = JSON.parse(lines.pop()!);
    writeFileSync(path('short.jsonl'), lines.join('\n'));
    const short = await yangcast('reconcile sent.json short.jsonl', folder).ended;
    expect([short.code, short.stdout]).toEqual([
      1,
      expect.stringContaining(`message ${messageId} (UNEXPLAINED)`),
    ]);
    expect((await yangcast('reconcile sent.json heard.json --strict', folder).ended).code).toBe(1);
  });
});

describe('what is published beside the command', () => {
  it('has the schema and the version that the command prints', async () => {
    const published = (name: string) => JSON.parse(readFileSync(join(ROOT, name), 'utf8'));
    expect(JSON.parse((await yangcast('schema', ROOT).ended).stdout)).toEqual(
      published('docs/scenario.schema.json'),
    );
    expect((await yangcast('--version', ROOT).ended).stdout.trim()).toBe(published('package.json').version);
  });

  it('shows a decoded update and equal totals in the demo', async () => {
    const { code, stdout } = await yangcast('demo --duration 600ms', ROOT).ended;
    expect([code, stdout]).toEqual([0, expect.stringContaining('"in-octets"')]);
    expect(stdout).toMatch(/Sent (.* bytes), from 20 devices[^]*Received \1, from 20 addresses/);
  });
});
