import { execFile, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { run } from './outside.js';
import { blocksOf, deadLinks, isSetUp } from './testing/manual.js';

const INSTALL_MS = 240_000;
const NODES = { node20: '20.19', node24: '24' };

const root = resolve(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'yangcast-package-'));
const source = join(scratch, 'source');
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const dependenciesOf = (folder: string) =>
  Object.keys(JSON.parse(read(folder, 'package.json')).dependencies).sort();

/** A user's shell: no trace of the npm script that runs this test, and a compiler that always fails. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
    ),
  ),
  CC: 'false',
  CXX: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_prefix: join(scratch, 'global'),
};

async function execute(cwd: string, program: string, ...args: string[]) {
  return (await promisify(execFile)(program, args, { cwd, env, timeout: INSTALL_MS })).stdout;
}

async function project(name: string, ...install: string[]) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await execute(folder, 'npm', 'install', '--no-audit', ...install);
  return folder;
}

/** The packages that the files import or require. */
function importsOf(folder: string, wanted: (file: string) => boolean) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter(wanted)
    .map((file) => read(folder, file))
    .flatMap((text) => [
      ...ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName),
      ...Array.from(
        text.matchAll(/createRequire\d*\(import\.meta\.url\)\(["']([^"']+)/g),
        ([, name]) => name!,
      ),
    ])
    .filter((name) => !/^(\.|node:)/.test(name))
    .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)![0]);
  return [...new Set(names)].sort();
}

const FLEET = `
import { runScenario, UdpNotifReceiver } from 'yangcast';
let flaps = 0;
const receiver = await UdpNotifReceiver.listen({
  port: 0,
  sockets: 'native',
  onMessage: ({ payload }) => (flaps += payload.includes('push-change-update') ? 1 : 0),
});
const report = await runScenario({
  to: '127.0.0.1:' + receiver.port,
  clock: 'virtual',
  duration: '10s',
  pool: { workers: 2 },
  udp: { sockets: 'native' },
  groups: [{ devices: 2, behaviours: [{ name: 'link-flaps', options: { interval: '1s' } }] }],
});
await receiver.close();
console.log(JSON.stringify({ sent: report.sent.messages, received: receiver.stats().messages, flaps }));
`;

const TYPED = `
import { createPublisher, type Behaviour } from 'yangcast';
await using publisher = await createPublisher({ pool: { workers: 1 } });
const router = await publisher.addDevice({ name: 'r1' });
export const tick: Behaviour<{ ms: number }> = (device, { ms }) => device.every(ms, () => device.now());
// @ts-expect-error: internal
router.schema;
// @ts-expect-error: not a number
await createPublisher({ pool: { workers: 'two' } });
`;

beforeAll(async () => {
  // The tree as it is now, committed or not, in a repository of its own.
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const file of files.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(source, file));
  }
  const git = (...args: string[]) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], { cwd: source });
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '-m', 'Test');

  // The package `node` only picks one of these, in an install script.
  const binary = `node-${process.platform}-${process.arch}`;
  const aliases = Object.entries(NODES).map(([name, version]) => `${name}@npm:${binary}@${version}`);
  await project('nodes', '--ignore-scripts', '--no-bin-links', ...aliases);
}, INSTALL_MS);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe('the checkout', () => {
  it.each(readdirSync(join(root, 'packages')))('declares in packages/%s exactly what it imports', (name) => {
    const folder = join(root, 'packages', name);
    const isSource = (file: string) => /\.ts$/.test(file) && !/\.test\.ts$|testing\//.test(file);
    expect(dependenciesOf(folder)).toEqual(importsOf(join(folder, 'src'), isSource));
  });

  it('names no registry in its lock file', () => {
    expect(read(root, 'package-lock.json')).not.toMatch(/"resolved": "\w+:/);
  });
});

describe.each([
  {
    from: 'a tarball, without install scripts',
    install: async () => {
      const [first, global] = blocksOf(read(source, 'README.md')).filter(isSetUp);
      // `npm test` is what CI has just run.
      const demo = await execute(source, 'sh', '-ec', first!.code.replace(/^npm test$/m, ''));
      expect(demo).toContain('Received');
      await execute(source, 'sh', '-ec', global!.code);
      const version = (await execute(scratch, join(scratch, 'global/bin/yangcast'), '--version')).trim();
      return project(
        'tarball',
        '--ignore-scripts',
        join(source, `yangcast-${version}.tgz`),
        '@types/node@20',
      );
    },
  },
  {
    from: 'git, with install scripts',
    install: () => project('git', `git+${pathToFileURL(source).href}`, '@types/node@24'),
  },
])('installed from $from', ({ install }) => {
  let folder: string;
  let installed: string;
  beforeAll(async () => {
    folder = await install();
    installed = join(folder, 'node_modules/yangcast');
  }, INSTALL_MS);

  it('depends on exactly what it imports', () => {
    expect(dependenciesOf(installed)).toEqual(
      importsOf(join(installed, 'dist'), (file) => file.endsWith('.js')),
    );
  });

  it('has no dead link', () => {
    expect(
      deadLinks(
        installed,
        readdirSync(installed, { recursive: true, encoding: 'utf8' }).filter(
          (file) => !file.startsWith('node_modules'),
        ),
      ),
    ).toEqual([]);
  });

  it('answers drive on stdin, and serves the console', async () => {
    const flags = 'drive --devices 2 --clock virtual --pcap drive.pcap --console 0'.split(' ');
    const child = spawn(join(folder, 'node_modules/.bin/yangcast'), flags, { cwd: folder, env });
    onTestFinished(() => void child.kill('SIGKILL'));
    const [announced] = await once(createInterface(child.stderr), 'line');
    child.stdin.write('{"jsonrpc":"2.0","id":1,"method":"stats"}\n');
    const [answer] = await once(createInterface(child.stdout), 'line');
    expect(JSON.parse(answer).result.devices).toBe(2);
    const page = await fetch(/http:\S+/.exec(announced)![0]);
    expect(await page.text()).toBe(read(installed, 'dist/console.html'));
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  it('has strict types that need no other package', async () => {
    expect(importsOf(join(installed, 'dist'), (file) => file.endsWith('.d.ts'))).toEqual([]);
    writeFileSync(join(folder, 'typed.ts'), TYPED);
    const example = blocksOf(read(installed, 'README.md')).find(({ language }) => language === 'ts');
    writeFileSync(join(folder, 'router.mts'), example!.code);
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    const flags = '--strict --noEmit --module nodenext --target es2022 --lib es2022'.split(' ');
    expect(await execute(folder, process.execPath, tsc, ...flags, 'typed.ts', 'router.mts')).toBe('');
  });

  describe.each(Object.entries(NODES))('on %s', (name, version) => {
    const node = (...args: string[]) =>
      execute(folder, join(scratch, 'nodes/node_modules', name, 'bin/node'), ...args);

    it('runs the command', async () => {
      expect(await node('--version')).toContain(`v${version}.`);
      const flags = '--devices 2 --clock virtual --duration 3s --pcap run.pcap --report run.json'.split(' ');
      await node('node_modules/.bin/yangcast', 'run', ...flags);
      const { sent } = JSON.parse(read(folder, 'run.json'));
      expect(sent.messages).toBeGreaterThanOrEqual(2 * (3 + 3));
    });

    it('runs a fleet with workers, a built-in behaviour and the native sockets', async () => {
      writeFileSync(join(folder, 'fleet.js'), FLEET);
      const { sent, received, flaps } = JSON.parse(await node('fleet.js'));
      expect(received).toBe(sent);
      expect(flaps).toBeGreaterThan(0);
    });

    it('prints what the examples of the library manual say', async () => {
      const blocks = read(installed, 'docs/library.md').matchAll(/```js\n(.*?)```/gs);
      const program = Array.from(blocks, ([, code]) => code).join('\n');
      const promised = Array.from(program.matchAll(/console\.log\(.*\); \/\/ (.*)/g), ([, text]) => text);
      const collector = createSocket('udp4').bind(0, '127.0.0.1');
      onTestFinished(() => void collector.close());
      await once(collector, 'listening');
      writeFileSync(
        join(folder, 'manual.js'),
        program.replaceAll('127.0.0.1:10003', `127.0.0.1:${collector.address().port}`),
      );
      expect((await node('manual.js')).trimEnd().split('\n')).toEqual(promised);
    });
  });
});
