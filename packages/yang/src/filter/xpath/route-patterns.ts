import { memo } from '@yangcast/common';
import { isInnerNode, type SchemaNode } from '../../schema/index.js';
import { hasEntries } from '../../tree/index.js';
import { EntryCosts } from '../entry-costs.js';
import { partOf, wholeOf, type FilterPattern, type InstanceTest } from '../pattern.js';
import { datastoreView } from '../schema-view.js';
import { WorkBudget } from '../work-budget.js';
import type { CompiledXPath } from './compiler.js';
import { DataNode, TreeReader, type Place } from './data-node.js';
import { splitPredicates } from './key-predicates.js';
import { isPositional, startAt, type Program, type Route, type StepProgram } from './program.js';
import type { Axis } from './syntax.js';
import { toBoolean } from './values.js';

const DOWNWARD: readonly Axis[] = ['self', 'child', 'descendant', 'descendant-or-self'];
/** What each instance's test may take. The tests of one pass share `maxWork` for what they take beyond it. */
const FREE_STEPS = 200;

/** A pattern whose own predicates are still being collected. */
interface Draft {
  readonly pattern: FilterPattern;
  readonly predicates: readonly Program[];
  /** Leaves whose predicates this node tests for them. */
  readonly leaves: readonly Draft[];
}

/** The patterns for the root, if the XPath only goes down and its predicates are small and stay inside their node. */
export function patternsOfXPath(
  { program, budget }: CompiledXPath,
  root: SchemaNode,
  maxWork: number,
): FilterPattern[] | undefined {
  if (!program.routes?.every(isLocal)) return undefined;
  const costs = new EntryCosts();
  const patterns = program.routes.flatMap(({ steps }) =>
    new RouteWalk(steps, budget, costs, maxWork).patterns(root),
  );
  return costs.overloaded ? undefined : patterns;
}

function isLocal({ steps }: Route): boolean {
  return steps.every(({ axis, places, predicates }, at) => {
    const isPassedThrough = predicates.length === 0 && steps[at + 1]?.axis === 'child';
    const fits = (place: Place): boolean =>
      place.kind === 'text'
        ? isPassedThrough
        : predicates.every(({ needs }) => needs.climbs <= (isTestedByParent(place) ? 1 : 0));
    return DOWNWARD.includes(axis) && !predicates.some(isPositional) && [...places].every(fits);
  });
}

function isTestedByParent(node: SchemaNode): boolean {
  return !isInnerNode(node) && !hasEntries(node);
}

/** Expands the steps of one location path over the schema. */
class RouteWalk {
  private readonly drafts = new Map<number, Map<SchemaNode, Draft[]>>();
  private readonly finished = new Map<Draft, FilterPattern>();

  constructor(
    private readonly steps: readonly StepProgram[],
    private readonly budget: WorkBudget,
    private readonly costs: EntryCosts,
    private readonly maxWork: number,
  ) {}

  patterns(root: SchemaNode): FilterPattern[] {
    return this.from(root, 0).map((draft) => this.finish(draft));
  }

  /** What the steps from `at` onward select when they start at an instance of the node. */
  private from(node: SchemaNode, at: number): Draft[] {
    const step = this.steps[at];
    if (!step) return [{ pattern: wholeOf(node), predicates: [], leaves: [] }];
    const byNode = memo(this.drafts, at, () => new Map<SchemaNode, Draft[]>());
    return memo(byNode, node, () => this.expand(node, step, at));
  }

  private expand(node: SchemaNode, { axis, places, predicates }: StepProgram, at: number): Draft[] {
    const passing = (candidate: SchemaNode): Draft[] =>
      (places.has(candidate) ? this.from(candidate, at + 1) : []).map((draft) =>
        predicates.length > 0 ? { ...draft, predicates: [...predicates, ...draft.predicates] } : draft,
      );
    if (axis === 'self') return passing(node);
    const children = datastoreView(node);
    const below = children.flatMap((child) => [
      ...(axis === 'descendant-or-self' ? [] : passing(child)),
      ...(axis === 'child' ? [] : this.from(child, at)),
    ]);
    this.budget.spend(1 + children.length + below.length);
    return [...(axis === 'descendant-or-self' ? passing(node) : []), ...this.above(node, below)];
  }

  private above(node: SchemaNode, below: readonly Draft[]): Draft[] {
    const needsParent = ({ pattern, predicates }: Draft): boolean =>
      predicates.length > 0 && isTestedByParent(pattern.node);
    const plain = below.filter((draft) => !needsParent(draft)).map((draft) => this.finish(draft));
    return [
      ...(plain.length > 0 ? [{ pattern: partOf(node, plain), predicates: [], leaves: [] }] : []),
      ...below
        .filter(needsParent)
        .map((leaf) => ({ pattern: partOf(node, [leaf.pattern]), predicates: [], leaves: [leaf] })),
    ];
  }

  private finish(draft: Draft): FilterPattern {
    const { pattern, predicates, leaves } = draft;
    if (predicates.length === 0 && leaves.length === 0) return pattern;
    return memo(this.finished, draft, () => {
      const { matches, rest } = splitPredicates(predicates, pattern.node);
      const tested = [...rest, ...leaves.flatMap((leaf) => leaf.predicates)];
      this.costs.add(
        pattern.node,
        matches,
        tested.reduce((terms, { needs }) => terms + needs.terms, 0),
      );
      this.budget.spend(predicates.length + (matches?.length ?? 0));
      return {
        ...pattern,
        matches,
        test: tested.length > 0 ? instanceTest(pattern.node, rest, leaves, this.maxWork) : undefined,
        volatile: pattern.volatile || tested.some(({ needs }) => needs.counters),
      };
    });
  }
}

function instanceTest(
  node: SchemaNode,
  own: readonly Program[],
  leaves: readonly Draft[],
  maxWork: number,
): InstanceTest {
  return (value, counters) => {
    const { filterWork } = counters;
    const budget = new WorkBudget(maxWork, Math.max(0, (filterWork ?? 0) - FREE_STEPS));
    const reader = new TreeReader(datastoreView, budget, counters);
    const passes = (instance: DataNode, predicates: readonly Program[]): boolean =>
      predicates.every((predicate) => toBoolean(predicate.run(startAt(instance, reader))));
    const instance = new DataNode(node, value);
    const passed =
      passes(instance, own) &&
      leaves.every(({ pattern, predicates }) =>
        reader.instances(instance, [pattern.node]).some((leaf) => passes(leaf, predicates)),
      );
    if (filterWork !== undefined) counters.filterWork = budget.spent;
    return passed;
  };
}
