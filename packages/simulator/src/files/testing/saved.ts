import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Writes a file into a folder of its own, which goes when the test ends. */
export function saved(name: string, contents: string | Uint8Array) {
  const folder = mkdtempSync(join(tmpdir(), 'yangcast-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

export const fuzz = (runs: number) => ({
  numRuns: runs * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 8641),
});
