import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { freePort, listening, messagesIn, scratch, yangcast } from './testing/command.js';

describe('capacity', () => {
  it("holds what it sent against listen's count, up to --rate", async () => {
    const { folder, path, json } = scratch();
    const port = await freePort();
    const { to } = await listening(`--no-json --metrics ${port}`, folder);
    const count = `--count-url http://127.0.0.1:${port}/metrics --count-metric yangcast_received_messages_total`;
    const load = '--devices 5 --period 2s --rate 4mbit --trial 500ms --settle 1s --workers 0';
    const search = yangcast(`capacity --to ${to} ${count} ${load} --json c.json --report c.html`, folder);
    expect(await search.ended).toMatchObject({ code: 0, stdout: expect.stringContaining(`${to} takes`) });
    const { messagesPerSecond, devices, trials } = json('c.json');
    for (const { sent, received } of trials) expect(received).toBe(sent);
    expect(devices / messagesPerSecond).toBeGreaterThan(1.5);
    expect(devices / messagesPerSecond).toBeLessThan(2.5);
    expect(readFileSync(path('c.html'), 'utf8')).toContain('Loss by load');
  });

  it('refuses a count that cannot be read, before it sends', async () => {
    const url = `http://127.0.0.1:${await freePort()}/metrics`;
    const search = yangcast(
      `capacity --to 127.0.0.1:9 --count-url ${url} --count-metric n`,
      scratch().folder,
    );
    expect(await search.ended).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^yangcast: cannot read the count at .*ECONNREFUSED.*\n$/),
    });
  });
});

it('writes the modules of the library that a run announces, and overwrites no other', async () => {
  const { folder, path, json } = scratch();
  await Promise.all([
    yangcast('modules --pcap a.pcap --out out', folder).ended,
    yangcast('run --clock virtual --duration 1s --workers 0 --pcap a.pcap', folder).ended,
  ]);
  const { module, 'module-set-id': id } = json('out/yang-library.json')['ietf-yang-library:modules-state'];
  expect(messagesIn(path('a.pcap'))[0].body['ietf-yang-push-revision:yang-library-content-id']).toBe(id);
  const files = module.map(({ name, revision }: any) => `${name}@${revision}.yang`);
  expect(readdirSync(path('out')).sort()).toEqual([...files, 'yang-library.json', 'yang-library.xml'].sort());

  writeFileSync(path(`out/${files[0]}`), 'the official text');
  expect(await yangcast('modules --out out', folder).ended).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('exists with another text'),
  });
});
