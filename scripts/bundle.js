// Bundles the workspace packages into the one package that users install. Dependencies stay outside.
// Rollup does it because esbuild would turn each module's `const` into `var`, which V8 does not fold into hot code.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transform } from 'esbuild';
import { rollup } from 'rollup';
import { writeConsolePage } from './console-page.js';

const BEHAVIOURS = 'packages/simulator/src/behaviours/modules';

const tsconfigRaw = readFileSync('tsconfig.json', 'utf8');

const typescript = {
  name: 'typescript',
  resolveId(source, importer) {
    if (!importer) return resolve(source);
    if (source.startsWith('.')) return resolve(dirname(importer), source.replace(/\.js$/, '.ts'));
    return source.startsWith('@yangcast/') && fileURLToPath(import.meta.resolve(source));
  },
  async transform(source, sourcefile) {
    const { code } = await transform(source, { loader: 'ts', target: 'node20', sourcefile, tsconfigRaw });
    return code;
  },
};

/** Files find each other at ../dist/NAME.js, so all of them lie in this one folder. */
async function bundle(input) {
  const build = await rollup({ input, plugins: [typescript] });
  await build.write({ dir: 'dist', chunkFileNames: 'shared-[hash].js', minifyInternalExports: false });
}

// The declarations stay: another task writes them at the same time.
mkdirSync('dist', { recursive: true });
for (const file of readdirSync('dist')) if (file.endsWith('.js')) rmSync(`dist/${file}`);

await bundle({
  index: 'packages/simulator/src/library.ts',
  cli: 'packages/bench/src/main.ts',
  ...Object.fromEntries(
    readdirSync(BEHAVIOURS).map((file) => [file.replace(/\.ts$/, ''), `${BEHAVIOURS}/${file}`]),
  ),
});
// Nor does V8 fold what one file imports from another, so the worker shares none.
await bundle({ 'shard-worker': 'packages/workers/src/shard-worker.ts' });
await writeConsolePage('dist/console.html');
chmodSync('dist/cli.js', 0o755);
