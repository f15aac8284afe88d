import { binds } from '@yangcast/workers';
import { brokenIn, parseTree } from '@yangcast/yang';
import type { DataFile } from '../files/yang-data.js';
import type { Group } from '../fleet/group.js';
import type { DryRun } from './dry-run.js';

const MOST_NAMED = 20;

/** The files that a group's contents came from. */
export interface GroupFiles {
  data?: DataFile | undefined;
  config?: DataFile | undefined;
}

export interface BrokenConstraints {
  count: number;
  /** The first few of each file, with the file's name and line. */
  readonly named: string[];
}

/** Adds what a group's files break. As on a running device, one may rely on what the other has. */
export async function findBrokenConstraints(
  dryRun: DryRun,
  { image, config, streams }: Group,
  files: GroupFiles,
  found: BrokenConstraints,
): Promise<void> {
  if (!files.data && !files.config) return;
  const device = await dryRun.publisher.addDevice({ ...image, name: 'trial', config, streams });
  const { schema } = device;
  const inUse = parseTree(schema.root, await device.get());
  await device.remove();
  const parts = [
    [files.data, files.data?.tree, 'all'],
    [files.config, config, 'config'],
  ] as const;
  for (const [file, json, content] of parts) {
    if (!file) continue;
    const tree = parseTree(schema.root, json, { joinsSpellings: true });
    const breaches = [...brokenIn(schema, tree, content, inUse)].filter(binds);
    found.count += breaches.length;
    for (const { error } of breaches.slice(0, MOST_NAMED))
      found.named.push((await file.blame(error)).message);
  }
}
