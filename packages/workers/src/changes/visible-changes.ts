import {
  EMPTY_OBJECT,
  existsAlone,
  formatPath,
  hasEntries,
  keysAbove,
  NO_COUNTERS,
  View,
  type InnerNode,
  type InstancePath,
  type Selection,
} from '@yangcast/yang';
import type { Commit } from '../store/transaction.js';
import { Diff, type Change } from './diff.js';

/**
 * What a commit changed for a reader with this selection (RFC 8641 §3.3, steps 1 to 3). It looks only where
 * the commit's patches point. A change may be named twice, or both for a node and for its descendant.
 */
export function visibleChanges(commit: Commit, selection: Selection, reader = NO_COUNTERS): Change[] {
  const { soleEdit } = commit;
  if (soleEdit && affectedPart(selection, soleEdit.path) === soleEdit.path) return [soleEdit];
  const before = new View(commit.before, selection, reader);
  const after = new View(commit.after, selection, reader);
  const diff = new Diff(commit.moved);
  const compared = commit.touched.length > 1 ? new Set<string>() : undefined;
  const isFresh = (path: InstancePath): boolean =>
    !compared || compared.size < compared.add(formatPath(path)).size;

  for (const touched of commit.touched) {
    const path = affectedPart(selection, touched);
    if (!path || !isFresh(path)) continue;
    const old = before.at(path);
    const now = after.at(path);
    if (old === now) continue;
    const holder =
      old === undefined
        ? firstHidden(before, path)
        : now === undefined
          ? firstHidden(after, path)
          : undefined;
    if (!holder) diff.compare(path, old, now);
    else if (isFresh(holder)) diff.compare(holder, before.at(holder), after.at(holder));
  }
  return diff.changes;
}

/** The touched path, or the ancestor whose condition may read it. Undefined if it is outside the selection. */
function affectedPart(root: Selection, touched: InstancePath): InstancePath | undefined {
  const { node, keys } = touched;
  if (root.conditional) return { node: node.lineage[0]?.parent ?? node, keys: [] };
  let selection: Selection | undefined = root;
  let used = 0;
  for (const step of node.lineage) {
    if (selection.everything) break;
    selection = selection.child(step);
    if (!selection) return undefined;
    const key = hasEntries(step) ? keys[used++] : undefined;
    if (selection.conditional) return { node: step, keys: keys.slice(0, used) };
    if (key !== undefined) selection = selection.entry(key, EMPTY_OBJECT, NO_COUNTERS);
    if (!selection) return undefined;
  }
  return touched;
}

/** The topmost entry or presence container above the path that the view lacks: it comes and goes with the path. */
function firstHidden(view: View, { node, keys }: InstancePath): InstancePath | undefined {
  for (const step of node.lineage) {
    if (step === node || !existsAlone(step as InnerNode)) continue;
    const ancestor = { node: step, keys: keys.slice(0, keysAbove(step) + (step.kind === 'list' ? 1 : 0)) };
    if (!view.shows(ancestor)) return ancestor;
  }
  return undefined;
}
