// Runs the property tests for much longer than `npm test` does, on a fresh seed.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';

const TIMEOUT_MS = 60_000;
/** Keeps the scaled timeout within what a timer can hold. */
const MAX_FACTOR = 30_000;
const MAX_SEED = 2 ** 31 - 1;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    factor: { type: 'string', default: process.env.FUZZ_FACTOR ?? '100' },
    seed: { type: 'string', default: process.env.FUZZ_SEED ?? String(randomInt(MAX_SEED)) },
  },
});

function wholeNumber(name, min, max) {
  const value = Number(values[name]);
  if (/^\d+$/.test(values[name]) && value >= min && value <= max) return value;
  console.error(`--${name} is a whole number from ${min} to ${max}, not '${values[name]}'`);
  process.exit(2);
}

const factor = wholeNumber('factor', 1, MAX_FACTOR);
const seed = wholeNumber('seed', 0, MAX_SEED);
const files = positionals.length > 0 ? positionals : ['.property.test.ts'];
const again = ['npm run fuzz -- --factor', factor, '--seed', seed, ...positionals].join(' ');

console.log(`Seed ${seed}, with ${factor} times the runs.`);
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', `--testTimeout=${TIMEOUT_MS * factor}`, ...files],
  { stdio: 'inherit', env: { ...process.env, FUZZ_FACTOR: String(factor), FUZZ_SEED: String(seed) } },
);
console.log(`To repeat this run: ${again}`);
process.exitCode = status ?? 1;
