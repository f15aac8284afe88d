import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { messagesIn, ROOT, scratch, START, yangcast } from './testing/command.js';

const RUN = `run --clock virtual --start ${START} --workers 0 --duration 2s`;

describe('a run that loses its terminal', () => {
  it.each(['text', 'json'])('goes on when nobody reads its %s log', async (log) => {
    const { folder, json } = scratch();
    const run = yangcast(`${RUN} --pcap a.pcap --report sent.json --log ${log}`, folder);
    run.child.stderr.destroy();
    expect((await run.ended).code).toBe(0);
    expect(json('sent.json').sent.messages).toBe(9);
  });

  it('ends in order at a hang-up', async () => {
    const { folder, path, json } = scratch();
    const run = yangcast('run --workers 0 --pcap a.pcap --report sent.json', folder);
    await run.said(/1 device up/);
    run.child.kill('SIGHUP');
    expect((await run.ended).code).toBe(0);
    const messages = messagesIn(path('a.pcap'));
    expect(messages).toHaveLength(json('sent.json').sent.messages);
    expect(messages.at(-1).kind).toBe('subscription-terminated');
  });
});

describe.runIf(process.platform === 'linux')('a full disk', () => {
  it.each(['--pcap /dev/full', '--pcap a.pcap --report /dev/full'])(
    'under %s costs no other report',
    async (flags) => {
      const { folder, json } = scratch();
      const { code, stderr } = await yangcast(`${RUN} ${flags} --report sent.json`, folder).ended;
      expect([code, stderr]).toEqual([2, expect.stringMatching(/yangcast: cannot write .*full: .*no space/)]);
      expect(json('sent.json').sent.messages).toBe(9);
    },
  );
});

describe.runIf(process.platform === 'linux')('an output on stdout', () => {
  it('is all that goes there', async () => {
    const { folder, path } = scratch();
    const piped = (args: string) =>
      execSync(`"${process.execPath}" "${ROOT}/dist/cli.js" ${args} | cat`, { cwd: folder, stdio: 'pipe' });
    const reportOf = (args: string) => JSON.parse(piped(`${args} --report /dev/stdout`).toString());

    expect(reportOf(`${RUN} --pcap a.pcap --report sent.json`).sent.messages).toBe(9);
    expect(piped(`${RUN} --pcap /dev/stdout`)).toEqual(readFileSync(path('a.pcap')));
    expect(reportOf('merge sent.json').sent.messages).toBe(9);
    expect(reportOf('replay a.pcap --pcap /dev/null').sent.messages).toBe(9);
    expect(reportOf('listen --port 0 --no-json --duration 1ms').received.messages).toBe(0);
    expect((await yangcast(`${RUN} --pcap -`, folder).ended).stderr).toBe(
      'yangcast: cannot write -: give a file, or /dev/stdout\n',
    );
  });
});

describe('the reports of listen and replay', () => {
  it.each(['listen --port 0', 'replay a.pcap --pcap b.pcap'])('are no pages: %s', async (args) => {
    expect(await yangcast(`${args} --report a.html`, scratch().folder).ended).toMatchObject({
      code: 2,
      stderr: "yangcast: --report must be a JSON file, not 'a.html'; run, merge and reconcile write a page\n",
    });
  });

  it.runIf(process.platform === 'linux')('are named when they cannot be written', async () => {
    const { folder } = scratch();
    await yangcast(`${RUN} --pcap a.pcap`, folder).ended;
    expect((await yangcast('replay a.pcap --pcap b.pcap --report /dev/full', folder).ended).stderr).toContain(
      'yangcast: cannot write /dev/full: no space left on device\n',
    );
  });
});

it('records IPv6 devices without a collector', async () => {
  const { folder, path } = scratch();
  await yangcast(`${RUN} --address 2001:db8::1 --pcap a.pcap`, folder).ended;
  await yangcast('replay a.pcap --address 2001:db8::2 --pcap b.pcap', folder).ended;
  const sources = ['a.pcap', 'b.pcap'].map((name) => messagesIn(path(name))[0].address);
  expect(sources).toEqual(['2001:db8::1', '2001:db8::2']);
});
