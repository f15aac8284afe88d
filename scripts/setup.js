// Installs the dependencies, unless those in node_modules are the ones that the manifests and the lock file ask for.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

function isInStep([folder, locked]) {
  if (locked.link) return existsSync(folder);
  const manifest = read(join(folder, 'package.json'));
  if (folder.includes('node_modules/')) {
    return manifest.version === locked.version || (locked.optional && manifest.version === undefined);
  }
  return ['dependencies', 'devDependencies'].every((kind) =>
    isDeepStrictEqual(manifest[kind] ?? {}, locked[kind] ?? {}),
  );
}

const { packages } = read('package-lock.json');
if (!packages || !Object.entries(packages).every(isInStep)) {
  console.error('Installing the dependencies…');
  // Every binary that the project uses is prebuilt, so no install script has to run. The other flags undo
  // what an npm command further out may hand down.
  const command = 'npm install --ignore-scripts --include=dev --no-global --no-dry-run --loglevel=error';
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 'ignore', 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}
