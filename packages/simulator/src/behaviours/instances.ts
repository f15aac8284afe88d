import type { BehaviourDevice } from '@yangcast/engine';
import type { SchemaNode } from '@yangcast/yang';

/**
 * The paths of a node in every entry of the lists above it, whether it exists there or not. A list's path
 * has no key.
 */
export function pathsOf(device: BehaviourDevice, node: SchemaNode): string[] {
  let paths = [''];
  for (const step of node.lineage) {
    paths = paths.map((path) => `${path}/${step.member}`);
    if (step.kind === 'list' && step !== node)
      paths = paths.flatMap((list) => device.keys(list).map((key) => `${list}=${key}`));
  }
  return paths;
}
