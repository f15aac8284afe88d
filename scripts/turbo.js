// Runs turbo tasks without telemetry, and in silence unless one fails.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
const { status, stdout, stderr } = spawnSync(
  process.execPath,
  [turbo, 'run', '--output-logs=errors-only', ...process.argv.slice(2)],
  { env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' }, encoding: 'utf8', maxBuffer: Infinity },
);
if (status !== 0) {
  console.error(stdout + stderr);
  process.exitCode = status ?? 1;
}
