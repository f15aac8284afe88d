import { isDeepStrictEqual } from 'node:util';
import {
  isInnerNode,
  type DataObject,
  type DataValue,
  type EntryList,
  type InnerNode,
  type SchemaNode,
} from '@yangcast/yang';

/** Whether two values of a node hold the same data in the same order. */
export function sameValue(node: SchemaNode, a: DataValue | undefined, b: DataValue | undefined): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return false;
  if (!isInnerNode(node)) return isDeepStrictEqual(a, b);
  if (node.kind !== 'list') return sameChildren(node, a as DataObject, b as DataObject);
  const left = (a as EntryList).toArray();
  const right = (b as EntryList).toArray();
  return (
    left.length === right.length && left.every(({ data }, at) => sameChildren(node, data, right[at]?.data))
  );
}

function sameChildren(node: InnerNode, a: DataObject, b: DataObject | undefined): boolean {
  return a === b || node.children.every((child) => sameValue(child, a[child.field], b?.[child.field]));
}
