import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lab, PASSWORD, scratchFolder } from '../../packages/management/src/testing/lab.js';
import { python } from './outside.js';
import { converse, ncclient, runAside } from './testing/management.js';

const HOST = '127.0.0.1';
/** Where `.ci/run` installs scrapli. */
const PACKAGES = resolve(import.meta.dirname, '../../node_modules/.cache/python');
const LABEL = '<config><box xmlns="urn:test:lab"><label>two</label></box></config>';

const served = (options = {}) => lab(options, { address: HOST }, { clock: undefined });

describe('ncclient', () => {
  it('stages, validates and commits with its defaults', async () => {
    const script = `
with m.locked('candidate'):
    m.edit_config(given['label'], test_option='test-then-set')
    m.validate()
    result = [m.get_config('running').data_xml]
    m.commit()
m.edit_config(given['label'].replace('two', 'three'))
m.discard_changes()
result.append(m.get_config('candidate', with_defaults='report-all-tagged').data_xml)`;
    expect(await ncclient({ host: HOST, port: (await served()).port }, script, { label: LABEL })).toEqual([
      expect.stringContaining('>one<'),
      expect.stringContaining('>two<'),
    ]);
  });
});

describe('scrapli_netconf', () => {
  it('reads and commits over its system transport', async () => {
    const script = `
import json, sys
packages, host, port, password, label = sys.argv[1:]
sys.path.insert(0, packages)
from scrapli_netconf.driver import NetconfDriver
with NetconfDriver(host, port=int(port), auth_username='ops', auth_password=password, auth_strict_key=False) as c:
    replies = [c.get('<box xmlns="urn:test:lab"/>'), c.lock('candidate'), c.edit_config(label, 'candidate'),
               c.validate('candidate'), c.commit(), c.unlock('candidate'), c.get_config()]
print(json.dumps([reply.result for reply in replies]))`;
    const { port } = await served();
    const replies = await runAside(python, ['-c', script, PACKAGES, HOST, String(port), PASSWORD, LABEL]);
    expect(JSON.parse(replies)).toEqual(
      ['>one<', ...Array(5).fill('<ok/>'), '>two<'].map((text) => expect.stringContaining(text)),
    );
  });
});

describe('yangcli', () => {
  it('fetches the modules, reads, subscribes and gets an update', async () => {
    const { port, router } = await served({ users: [{ name: 'ops', password: 'plain' }] });
    // It needs a terminal, and cannot parse RFC 8639's module, which is YANG 1.1.
    const line = `yangcli --server=${HOST} --ncport=${port} --user=ops --password=plain`;
    const { child, until } = converse('script', ['-qec', line, '/dev/null'], {
      HOME: scratchFolder(),
      TERM: 'dumb',
    });
    await until(/ops@[\d.]+> /);
    child.stdin.write('xget /box\n');
    await until(/label one/);
    child.stdin.write('create-subscription\n');
    await until(/RPC OK Reply/);
    router.emit('/lab:door', { open: true });
    expect(await until(/open true/)).toContain('door');
    child.stdin.end('quit\n');
  });
});
