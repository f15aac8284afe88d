import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OWN } from './candidates.js';

const PATTERN = /\bpattern\s(?:\s|\/\/.*)*(?:(?:'[^']*'|"(?:[^"\\]|\\.)*")(?:\s|\+|\/\/.*)*)+/g;

/** What yanglint has against an update, given the modules and features that the device implements for the user. */
export function complaintOf({ allModules }, update, scratch) {
  const cwd = mkdtempSync(join(scratch, 'modules-'));
  const json = JSON.stringify(update);
  writeFileSync(join(cwd, 'update.json'), json);
  for (const module of allModules.flatMap((each) => [each, ...each.submodules]))
    writeFileSync(join(cwd, fileOf(module)), forLibyang(module));

  const imported = allModules.flatMap(({ name, imports }) => (OWN.includes(name) ? [] : imports));
  const isUsed = (name) => !OWN.includes(name) || imported.includes(name) || json.includes(`"${name}:`);
  const modules = allModules.filter(({ name, implemented }) => implemented && isUsed(name));
  const features = modules.flatMap(({ name, features }) => ['-F', `${name}:${features.join()}`]);
  const args = ['-i', '-p', '.', ...features, ...modules.map(fileOf)];
  const complaint = yanglint([...args, '-t', 'get', 'update.json'], cwd);
  const ofModules = complaint && yanglint(args, cwd);
  rmSync(cwd, { recursive: true });
  return ofModules ? `yanglint cannot load the modules: ${ofModules}` : complaint;
}

function yanglint(args, cwd) {
  const { status, signal, stderr, error } = spawnSync('yanglint', args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  if (error) throw new Error(`cannot run yanglint: ${error.message}`);
  return status === 0
    ? undefined
    : (/^.*\berr.*$/im.exec(stderr)?.[0] ?? `it ended with ${signal ?? status}`);
}

function fileOf({ name, revision }) {
  return `${name}${revision ? `@${revision}` : ''}.yang`;
}

/** libyang refuses a pattern whose repeats are too large for PCRE2, and takes OpenConfig's anchors for characters. */
function forLibyang({ name, text }) {
  return text.replace(PATTERN, (pattern) => {
    if (pattern.length > 400 && /\)\{\d+,\d{3,}\}/.test(pattern)) return 'pattern ".*"';
    if (!name.startsWith('openconfig-')) return pattern;
    return pattern.replace(/(['"])\^/, '$1').replace(/\$(['"]\s*)$/, '$1');
  });
}
