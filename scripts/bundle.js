// Bundles the workspace packages into the one package that users install. Dependencies stay outside.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    index: 'packages/simulator/src/library.ts',
    cli: 'packages/bench/src/main.ts',
    'shard-worker': 'packages/workers/src/shard-worker.ts',
  },
  // Files find each other at ../dist/NAME.js, so all of them lie in this one folder.
  outdir: 'dist',
  chunkNames: 'shared-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies),
  logLevel: 'warning',
});
chmodSync('dist/cli.js', 0o755);
