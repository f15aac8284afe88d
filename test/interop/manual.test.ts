import { type ExecException, execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { ROOT } from '../testing/command.js';
import { python, run, shared } from './outside.js';
import { blocksOf, deadLinks, isSetUp, type Block } from './testing/manual.js';

const NOT_GUIDES = ['architecture.md', 'conformance.md', 'performance.md', 'reliability.md'];
const guides = readdirSync(join(ROOT, 'docs')).filter(
  (name) => /\.md$/.test(name) && !NOT_GUIDES.includes(name),
);
// The package's test runs the one program of library.md.
const pages = ['README.md', ...guides.filter((name) => name !== 'library.md').map((name) => `docs/${name}`)];

const scratch = mkdtempSync(join(tmpdir(), 'yangcast-manual-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const HELLO = `<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities><capability>
http://cisco.com/ns/yang/Cisco-IOS-XR-infra-statsd-oper?module=Cisco-IOS-XR-infra-statsd-oper&amp;revision=2023-12-01
</capability></capabilities></hello>`;

/** A reader's folder, with what the pages tell them to install or bring. */
function readersFolder() {
  const folder = mkdtempSync(join(scratch, 'page-'));
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  const links = {
    'node_modules/yangcast': ROOT,
    'node_modules/.bin/yangcast': join(ROOT, 'dist/cli.js'),
    'node_modules/.bin/tsx': join(ROOT, 'node_modules/.bin/tsx'),
    'node_modules/.bin/python3': python,
    openconfig: shared('yang/openconfig'),
    xr: shared('yang/vendor/cisco-iosxr'),
    'router.pcap': shared('captures/6wind-vsr-json-2025-03.pcap'),
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  writeFileSync(join(folder, 'hello.xml'), HELLO);
  return folder;
}

/** A block that runs `until Ctrl-C` is left running, as in a second terminal, to the end of the page. */
function step({ code }: Block, index: number) {
  if (!code.includes('# until Ctrl-C')) return `{\n${code}} >${index}.out 2>${index}.err`;
  const command = code.replace(/^(.*) +# until Ctrl-C/m, 'exec $1');
  return `(\n${command}) >${index}.out 2>${index}.err &
    running=$!
    until grep -Eqs 'running until|Listening on' ${index}.err; do kill -0 $running; sleep 0.1; done
    TOKEN=$(sed -n 's/.*token=//p' ${index}.err)`;
}

/** Times and counts differ from run to run, and JSON may be laid out in any way. */
const shapeOf = (text: string) => text.replace(/\d[\d,.]*\d|\d/g, '#').replace(/\s/g, '');

it.concurrent.each(pages)(
  'the commands and programs of %s work as shown',
  async (page) => {
    const folder = readersFolder();
    const blocks = blocksOf(readFileSync(join(ROOT, page), 'utf8')).filter((block) => !isSetUp(block));
    const commands = blocks.filter(({ language }) => language === 'sh');
    for (const { language, code } of blocks) {
      const file = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(code)?.[1];
      if (file) writeFileSync(join(folder, file), code);
      if (/^(js|ts|python)$/.test(language))
        expect(commands.map(({ code }) => code).join(), 'a command must run each program').toContain(file);
    }

    // In namespaces of its own, a page has its ports to itself, reaches no other host and leaves no process.
    const script = [
      'ip link set lo up',
      ...commands.map(step),
      '[ -z "$running" ] || { kill -INT $running; wait $running; }',
    ];
    const namespaces = '--map-root-user --net --pid --fork --kill-child'.split(' ');
    const env = {
      ...process.env,
      PATH: `${folder}/node_modules/.bin:${process.env.PATH}`,
      PYTHONPATH: join(ROOT, 'clients/python/src'),
      PYTHONDONTWRITEBYTECODE: '1',
    };
    const failure = await promisify(execFile)('unshare', [...namespaces, 'bash', '-ec', script.join('\n')], {
      cwd: folder,
      env,
      timeout: 230_000,
      killSignal: 'SIGKILL',
    }).then(
      () => undefined,
      (error: unknown) => (error as ExecException).code ?? (error as ExecException).signal,
    );

    const read = (name: string) => readFileSync(join(folder, name), 'utf8');
    const outputs = readdirSync(folder).filter((name) => /^\d+\.(out|err)$/.test(name));
    expect(failure, outputs.map((name) => `${name}: ${read(name).slice(-1000)}`).join('\n')).toBeUndefined();
    commands.forEach((command, index) => {
      const shown = blocks[blocks.indexOf(command) + 1];
      if (!shown || !/^(text|json)$/.test(shown.language)) return;
      for (const part of shown.language === 'json' ? [shown.code] : shown.code.split('\n'))
        expect(shapeOf(read(`${index}.out`))).toContain(shapeOf(part));
    });
  },
  240_000,
);

it('the generated pages and diagrams are current', () => {
  run(process.execPath, ['--import', 'tsx', 'scripts/reference/write.js', '--check'], { cwd: ROOT });
});

it('no link or file name in the repository is dead', () => {
  const files = run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: ROOT }).split(
    '\n',
  );
  expect(deadLinks(ROOT, files)).toEqual([]);

  const named = files
    .filter((file) => /^(docs|deploy|packages|clients)\/.*\.(md|ts|py|yaml)$/.test(file))
    .flatMap((file) => {
      const pattern = file.endsWith('.md')
        ? /(?<=`)(test|packages|deploy|common|yang|transport-udp|workers|engine|management|simulator)\/[\w./-]+(?=`)/g
        : /\bdocs\/[\w/-]+\.md/g;
      return readFileSync(join(ROOT, file), 'utf8').match(pattern) ?? [];
    });
  const short = files.map((file) => file.replace(/^packages\/([^/]+)\/src/, '$1'));
  expect(named.filter((name) => ![...files, ...short].some((file) => file.startsWith(name)))).toEqual([]);
});
