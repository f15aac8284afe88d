import { existsSync } from 'node:fs';
import { didYouMean } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { readContainerlab } from './containerlab.js';
import type { Node } from './graph.js';
import { SHAPES, type GroupSize } from './shapes.js';

/** The nodes of a shape or a file, by group. */
export async function loadTopology(source: string, groups: readonly GroupSize[]): Promise<Node[][]> {
  const shape = SHAPES.get(source);
  const names = groups.map(({ name }) => name);
  if (!shape && !existsSync(source)) {
    const hint = didYouMean(source, [...SHAPES.keys()]);
    throw new ScenarioError(
      `a topology is ring, leaf-spine or a containerlab file, and there is no file ${source}${hint}`,
    );
  }
  const byGroup = groups.map((): Node[] => []);
  for (const node of shape?.(groups) ?? (await readContainerlab(source, names))) {
    const members = byGroup[node.group] ?? [];
    node.offset = members.length;
    members.push(node);
  }
  const empty = names.find((_, index) => byGroup[index]?.length === 0);
  if (empty !== undefined)
    throw new ScenarioError(
      `the group ${empty} has no devices: no node of ${source} has that name for its group or kind`,
    );
  return byGroup;
}
