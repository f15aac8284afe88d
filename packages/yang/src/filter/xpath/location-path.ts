import { memo } from '@yangcast/common';
import { encodeKey } from '../../tree/index.js';
import { fullKeys } from '../key-match.js';
import { navigateData, walkAxis } from './axes.js';
import type { DataNode, Place } from './data-node.js';
import { keySources, splitPredicates } from './key-predicates.js';
import type { Context, Program, StepProgram } from './program.js';
import { toBoolean, type NodeSet } from './values.js';

type StepRunner = (nodes: NodeSet, context: Context) => NodeSet;
type NodeFinder = (node: DataNode, context: Context) => NodeSet;

/** Keeps the nodes that pass each predicate in turn (XPath 1.0 §2.4). */
export function applyPredicates(
  nodes: NodeSet,
  predicates: readonly Program[],
  { current, reader }: Context,
): NodeSet {
  let kept = nodes;
  for (const predicate of predicates) {
    const size = kept.length;
    reader.budget.spend(1 + size);
    kept = kept.filter((node, at) => {
      const value = predicate.run({ node, position: at + 1, size, current, reader });
      return typeof value === 'number' || typeof value === 'bigint' ? value === at + 1 : toBoolean(value);
    });
  }
  return kept;
}

export function stepRunner(step: StepProgram): StepRunner {
  const find = step.axis === 'child' ? childFinder(step) : axisFinder(step);
  const forward = !/^(ancestor|preceding)/.test(step.axis);
  return (nodes, context) => {
    const [first] = nodes;
    if (!first) return nodes;
    if (nodes.length === 1 && forward) return find(first, context);
    const found: DataNode[] = [];
    for (const node of nodes) for (const next of find(node, context)) found.push(next);
    const ordered = step.axis === 'child' && nodes.every(({ depth }) => depth === first.depth);
    return ordered ? found : context.reader.inDocumentOrder(found);
  };
}

function axisFinder({ axis, places, predicates }: StepProgram): NodeFinder {
  return (node, context) => {
    const { reader } = context;
    reader.budget.spend(1 + node.depth);
    const found = walkAxis(navigateData(reader), axis, node).filter(({ place }) => places.has(place));
    return applyPredicates(found, predicates, context);
  };
}

/** Reads only the children that the step names, and a list by its index where the keys are given. */
function childFinder({ places, predicates }: StepProgram): NodeFinder {
  const byParent = new Map<Place | undefined, Place[]>();
  for (const place of places) memo(byParent, place.parent, () => []).push(place);
  const finders = new Map<Place, NodeFinder>();
  return (node, context) => {
    const children = byParent.get(node.place);
    return children
      ? memo(finders, node.place, () => instanceFinder(children, predicates))(node, context)
      : [];
  };
}

/** Every `Entry.key` that the texts of these node-sets can make up. */
function keysFrom(sources: readonly Program[], context: Context): string[] {
  const { reader } = context;
  return sources
    .map((source) => [
      ...new Set((source.run(context) as NodeSet).map((node) => encodeKey(reader.text(node)))),
    ])
    .reduce((heads, tails) => {
      reader.budget.spend(heads.length * tails.length);
      return heads.flatMap((head) => tails.map((tail) => `${head},${tail}`));
    });
}

function instanceFinder(places: readonly Place[], predicates: readonly Program[]): NodeFinder {
  const [list, other] = places;
  if (list?.kind === 'list' && !other) {
    const { matches, rest } = splitPredicates(predicates, list);
    const keys = matches && fullKeys(matches);
    if (keys)
      return (node, context) => applyPredicates(context.reader.entries(node, list, keys), rest, context);
    const sources = keySources(predicates, list);
    if (sources)
      return (node, context) =>
        applyPredicates(context.reader.entries(node, list, keysFrom(sources, context)), predicates, context);
  }
  return (node, context) => applyPredicates(context.reader.instances(node, places), predicates, context);
}
