import { DataError, FilterError } from '../errors.js';
import { WorkBudget } from '../filter/work-budget.js';
import { schemaNodeOf, type DataNode, type Place } from '../filter/xpath/data-node.js';
import type { Schema, SchemaNode } from '../schema/index.js';
import {
  EMPTY_OBJECT,
  formatPath,
  hasEntries,
  parentPath,
  type DataObject,
  type InstancePath,
} from '../tree/index.js';
import { AccessibleTree, MAX_WORK } from './accessible-tree.js';
import { SiteFinder } from './affected.js';
import { constraintsAt, hasConstraints, type Constraint } from './constraint.js';

/** A constraint that does not hold. */
export interface Violation {
  readonly kind: Constraint['kind'];
  readonly path: InstancePath;
  readonly error: DataError;
  /** The edit wrote or removed the node, or created its parent. */
  readonly edited: boolean;
}

/** An edit of configuration. */
interface ConfigEdit {
  readonly before: DataObject;
  readonly after: DataObject;
  /** The operational datastore after the edit. What the system provides can satisfy a constraint. */
  readonly inUse?: DataObject | undefined;
  /** Whether an entry of a list or leaf-list is hidden from the author, who then cannot rely on it. */
  readonly hides?: ((entry: InstancePath) => boolean) | undefined;
}

/** Added to `MAX_WORK`, so that only work that grows faster than the edit runs out. */
const WORK_PER_CONSTRAINT = 500;

const finders = {
  config: new SiteFinder((node) => node.config && hasConstraints(node), false),
  all: new SiteFinder(hasConstraints, true),
};

/**
 * The constraints that an edit breaks (RFC 7950 §8.3.3). It looks only where the edit can have an effect, and
 * passes over what was broken before in nodes that the edit left alone.
 */
export function brokenByEdit(schema: Schema, edit: ConfigEdit): Generator<Violation> {
  return violations(schema, edit, finders.config, false);
}

/** Every broken constraint of the modules that have data in a tree, with or without those on state. */
export function brokenIn(
  schema: Schema,
  data: DataObject,
  content: 'config' | 'all',
  inUse?: DataObject,
): Generator<Violation> {
  return violations(schema, { before: EMPTY_OBJECT, after: data, inUse }, finders[content], true);
}

function* violations(
  schema: Schema,
  edit: ConfigEdit,
  finder: SiteFinder,
  whole: boolean,
): Generator<Violation> {
  const { before, after, inUse, hides } = edit;
  const budget = new WorkBudget(MAX_WORK);
  const [old, tree] = [new AccessibleTree(schema, before, budget), new AccessibleTree(schema, after, budget)];
  const versions = inUse ? [after, inUse] : [after];
  const full = inUse ? [tree, new AccessibleTree(schema, inUse, budget)] : [tree];
  const shown = hides && versions.map((data) => new ReadableTree(schema, data, budget, hides));
  const reported = new Set<string>();

  for (const site of finder.between(schema, before, after)) {
    try {
      budget.grant(WORK_PER_CONSTRAINT);
      for (const constraint of constraintsAt(tree, site, finder.concerns)) {
        const { kind, path } = constraint;
        const edited = site.edited && kind !== 'unique';
        budget.grant(WORK_PER_CONSTRAINT);
        const readsOthers = kind === 'reference' || kind === 'must' || kind === 'when';
        const mustBeReadable = shown && edited && readsOthers;
        if (holds(constraint, full) && (!mustBeReadable || holds(constraint, shown))) continue;
        if (!whole && !edited && !constraint.holdsIn(old)) continue;
        const error = constraint.error();
        if (reported.has(error.message)) continue;
        reported.add(error.message);
        yield { kind, path, error, edited };
      }
    } catch (error) {
      // An expression that is malformed in its module cannot be evaluated, and must not block every edit.
      if (!(error instanceof FilterError)) throw error;
      if (!budget.exhausted) continue;
      const detail = 'checking the constraints takes too much work; make the edit in smaller parts';
      yield {
        kind: 'must',
        path: site,
        error: new DataError('too-big', detail, formatPath(site)),
        edited: true,
      };
      return;
    }
  }
}

/** In the configuration, or else in the operational datastore. Counts and `unique` are for the first alone. */
function holds(constraint: Constraint, [configured, inUse]: readonly AccessibleTree[]): boolean {
  if (configured && constraint.holdsIn(configured)) return true;
  if (constraint.kind === 'count' || constraint.kind === 'unique') return false;
  return !!inUse?.find(parentPath(constraint.path)) && constraint.holdsIn(inUse);
}

/** A tree without the entries that are hidden from an edit's author. */
class ReadableTree extends AccessibleTree {
  constructor(
    schema: Schema,
    data: DataObject,
    budget: WorkBudget,
    private readonly hides: (entry: InstancePath) => boolean,
  ) {
    super(schema, data, budget);
  }

  override instances(parent: DataNode, places: readonly Place[]): DataNode[] {
    return super.instances(parent, places).filter(this.shows);
  }

  override entries(parent: DataNode, place: SchemaNode, keys: readonly string[]): DataNode[] {
    return super.entries(parent, place, keys).filter(this.shows);
  }

  private readonly shows = (node: DataNode): boolean =>
    !hasEntries(schemaNodeOf(node.place)) || !this.hides(node.path());
}
