// Writes the parts of the manual that come from the source. With --check it only names those that are stale.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { SCENARIO_SCHEMA } from '../../packages/simulator/src/scenario/schema.js';
import { apiPage } from './api.js';
import { withDiagrams } from './diagrams.js';
import { flagsPage } from './flags.js';
import { methodsPage, scenarioPage } from './schemas.js';

const SCHEMA = 'docs/scenario.schema.json';
const read = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '');

const files = {
  'docs/reference/api.md': apiPage(),
  'docs/reference/flags.md': flagsPage(),
  'docs/reference/scenario.md': scenarioPage(),
  'docs/reference/methods.md': methodsPage(),
  'docs/architecture.md': withDiagrams(read('docs/architecture.md')),
  [SCHEMA]: await format(JSON.stringify(SCENARIO_SCHEMA), {
    ...(await resolveConfig(SCHEMA)),
    parser: 'json',
  }),
};

for (const [file, text] of Object.entries(files)) {
  if (text === read(file)) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date; run \`npm run docs\``);
    process.exitCode = 1;
  } else writeFileSync(file, text);
}
