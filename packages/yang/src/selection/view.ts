import type { InnerNode } from '../schema/model.js';
import { EMPTY_OBJECT, Entry, type CounterReader, type DataObject } from '../tree/data.js';
import { childrenOf, entryOf, type Instance } from '../tree/lookup.js';
import { hasEntries, type InstancePath } from '../tree/path.js';
import { project, projectEntry, selectsAnything } from './project.js';
import { EVERYTHING, type Selection } from './selection.js';

/** One version of a datastore as one reader sees it. Only what is asked for gets projected. */
export class View {
  constructor(
    readonly root: DataObject,
    readonly selection: Selection | undefined,
    private readonly counters: CounterReader,
  ) {}

  /** The selected part of the instance at a path. */
  at(path: InstancePath): Instance | undefined {
    const found = this.locate(path);
    if (!found) return undefined;
    const { instance, selection } = found;
    return instance instanceof Entry
      ? projectEntry(path.node as InnerNode, instance, selection, this.counters)
      : project(path.node, instance, selection, this.counters);
  }

  /** Whether anything of a list entry or container is selected. */
  shows(path: InstancePath): boolean {
    const found = this.locate(path);
    if (!found) return false;
    const data = childrenOf(found.instance);
    const selection = found.selection.given(data, this.counters);
    return selection !== undefined && selectsAnything(path.node as InnerNode, data, selection, this.counters);
  }

  private locate({ node, keys }: InstancePath): { instance: Instance; selection: Selection } | undefined {
    let instance: Instance | undefined = this.root;
    let selection = this.selection;
    let used = 0;
    for (const step of node.lineage) {
      const children = childrenOf(instance);
      selection = selection?.given(children, this.counters)?.child(step);
      instance = children[step.field];
      if (instance === undefined || !selection) return undefined;
      const key = hasEntries(step) ? keys[used++] : undefined;
      if (key === undefined) continue;
      instance = entryOf(step, instance, key);
      if (instance === undefined) return undefined;
      selection = selection.entry(
        key,
        instance instanceof Entry ? instance.data : EMPTY_OBJECT,
        this.counters,
      );
      if (step.kind === 'leaf-list') selection &&= EVERYTHING;
    }
    return selection && { instance, selection };
  }
}
