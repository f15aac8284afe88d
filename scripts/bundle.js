// Bundles the workspace packages into the one package that users install. Dependencies stay outside.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const BEHAVIOURS = 'packages/simulator/src/behaviours/modules';
const behaviours = readdirSync(BEHAVIOURS).map((file) => [
  file.replace(/\.ts$/, ''),
  `${BEHAVIOURS}/${file}`,
]);

// The declarations stay: another task writes them at the same time.
mkdirSync('dist', { recursive: true });
for (const file of readdirSync('dist')) if (file.endsWith('.js')) rmSync(`dist/${file}`);

await build({
  entryPoints: {
    index: 'packages/simulator/src/library.ts',
    cli: 'packages/bench/src/main.ts',
    'shard-worker': 'packages/workers/src/shard-worker.ts',
    ...Object.fromEntries(behaviours),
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
