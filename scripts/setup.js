// Installs the dependencies when they are missing or older than the lock file.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // Every binary that the project uses is prebuilt, so no install script has to run.
  execSync('npm install --include=dev --ignore-scripts', { stdio: 'inherit' });
}
