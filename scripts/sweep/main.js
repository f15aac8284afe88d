// Runs a sample of the modules in vendors' folders, each alone, and prints a table of what came of them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { parseArgs } from 'node:util';
import { candidates } from './candidates.js';
import { tryModule } from './trial.js';

const USAGE = `usage: npm run sweep -- [--sample N] [--seed N] [--module NAME] [--verbose] FOLDER[${delimiter}FOLDER OF IMPORTS]...`;
const FAILURES = {
  runs: 'does not run',
  filled: 'is empty',
  accepted: 'is not accepted',
  moving: 'stands still',
};
const STEPS = Object.keys(FAILURES);
const TARGET = 0.95;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    sample: { type: 'string', default: '40' },
    seed: { type: 'string', default: '1' },
    module: { type: 'string', multiple: true },
    verbose: { type: 'boolean' },
  },
});
if (positionals.length === 0 || !(Number(values.sample) > 0)) {
  console.error(USAGE);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'yangcast-sweep-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

async function sweep(paths) {
  const results = [];
  for (const name of values.module ?? candidates(paths[0], values.seed)) {
    if (results.length >= Number(values.sample)) break;
    const result = await tryModule(paths, name, scratch);
    if (!result) continue;
    results.push(result);
    if (result.failed) console.error(`${name}: ${FAILURES[result.failed]}: ${result.why}`);
    else if (values.verbose) console.error(`${name}: ${JSON.stringify(result)}`);
  }
  return results;
}

function row(label, results) {
  const count = (test) => results.filter(test).length;
  const reached = STEPS.map((_, at) => count(({ failed }) => !STEPS.slice(0, at + 1).includes(failed)));
  const largest = Math.max(0, ...results.map(({ bytes = 0 }) => bytes));
  const cells = [
    label,
    results.length,
    ...reached,
    count(({ moves }) => moves),
    `${Math.round(largest / 1000)} kB`,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

console.log(
  '| Folder | Modules | Run | Not empty | Accepted | Pass | With moving counters | Largest update |',
);
console.log(`${'| --- '.repeat(8)}|`);
const all = [];
for (const paths of positionals.map((folders) => folders.split(delimiter))) {
  const results = await sweep(paths);
  row(basename(paths[0]), results);
  all.push(...results);
}
row('All', all);
process.exitCode =
  all.length > 0 && all.filter(({ failed }) => !failed).length >= TARGET * all.length ? 0 : 1;
