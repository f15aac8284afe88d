import {
  EVERYTHING,
  projectRoot,
  restrict,
  type CounterReader,
  type DataFilter,
  type DataObject,
  type InnerNode,
  type Selection,
} from '@yangcast/yang';

/** The part of a datastore that a filter selects, of the part that a mask shows. */
export function selected(
  root: InnerNode,
  data: DataObject,
  filter: DataFilter,
  mask: Selection | undefined,
  counters: CounterReader,
): DataObject {
  if (filter.selection) return projectRoot(root, data, restrict(root, filter.selection, mask), counters);
  const visible = mask === EVERYTHING ? data : projectRoot(root, data, mask, counters);
  return projectRoot(root, visible, filter.select(visible, counters), counters);
}
