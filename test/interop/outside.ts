import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const sharedRoot = process.env.YANGCAST_SHARED ?? resolve(import.meta.dirname, '../../../shared');

/** A path among the outside modules and captures, which are read in place. */
export function shared(...parts: string[]): string {
  const path = join(sharedRoot, ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing; set YANGCAST_SHARED to the shared folder`);
  return path;
}

/** Debian's Python, which sees the python3-* packages. */
export const python = '/usr/bin/python3';

/** Runs an outside program and returns its output. Fails by name when it is missing or exits non-zero. */
export function run(
  program: string,
  args: string[],
  options: { cwd?: string; input?: string | Uint8Array } = {},
) {
  const result = spawnSync(program, args, {
    ...options,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 60_000,
  });
  if (result.error) throw new Error(`${program} is needed but did not run: ${result.error.message}`);
  if (result.status !== 0) throw new Error(`${program} exited with ${result.status}: ${result.stderr}`);
  return result.stdout;
}
