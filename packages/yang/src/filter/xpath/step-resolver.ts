import { FilterError } from '../../errors.js';
import type { Module, SchemaNode } from '../../schema/index.js';
import { hasEntries } from '../../tree/index.js';
import type { Names } from '../names.js';
import type { SchemaView } from '../schema-view.js';
import { unknownNodeError } from '../unknown-node.js';
import type { WorkBudget } from '../work-budget.js';
import { walkAxis, type Navigator } from './axes.js';
import { childPlaces, schemaNodeOf, type Place } from './data-node.js';
import type { Scope } from './program.js';
import type { Axis, QualifiedName, Step } from './syntax.js';

/** The least number of levels that an axis goes down. */
const DESCENT: Record<Axis, number> = {
  child: 1,
  descendant: 1,
  attribute: 0,
  namespace: 0,
  self: 0,
  'descendant-or-self': 0,
  parent: -1,
  ancestor: -Infinity,
  'ancestor-or-self': -Infinity,
  following: -Infinity,
  'following-sibling': -Infinity,
  preceding: -Infinity,
  'preceding-sibling': -Infinity,
};

/** Follows location steps over the schema, to resolve their names and refuse those that lead nowhere. */
export class StepResolver {
  /** The modules of the nodes that the steps name. */
  readonly modules = new Set<string>();
  /** The nodes that the steps reach, each with the least `Scope.top` that it was reached with. */
  readonly visited = new Map<SchemaNode, number>();
  private readonly tree: Navigator<Place>;

  constructor(
    private readonly names: Names,
    view: SchemaView,
    private readonly budget: WorkBudget,
    /** Whether a step that leads nowhere is an error. In a module, a disabled feature can cause one. */
    private readonly strict: boolean,
  ) {
    this.tree = navigateSchema(view, budget);
  }

  resolve(from: Scope, step: Step): Scope {
    const scope = this.follow(from, step);
    const nodes = [...scope.places].map(schemaNodeOf);
    const above = step.axis.endsWith('-sibling') ? 1 : 0;
    const start = step.axis === 'following' || step.axis === 'preceding' ? 0 : from.top;
    const top = nodes.reduce((least, { lineage }) => Math.min(least, lineage.length - above), start);
    for (const node of nodes) this.visited.set(node, Math.min(top, this.visited.get(node) ?? top));
    return { ...scope, top };
  }

  private follow(from: Scope, { axis, test }: Step): Omit<Scope, 'top'> {
    const reached = this.reach(from, axis);
    const level = from.level + DESCENT[axis];
    if (test.kind !== 'name') {
      const places = [...reached].filter(({ kind }) => test.kind === 'node' || kind === test.kind);
      const module = axis === 'self' || axis === 'descendant-or-self' ? from.module : commonModule(places);
      return { places: new Set(places), module, level };
    }
    const elements = [...reached].filter(
      (place): place is SchemaNode => place.kind !== 'text' && place.kind !== 'root',
    );
    const nodes = this.named(elements, test, from);
    if (this.strict && test.name !== '*') {
      if (nodes.length === 0)
        throw unknownNodeError(test, [...from.places].map(schemaNodeOf), elements, axis);
      if (axis === 'child' && isRoot(from) && nodes.length > 1) throw ambiguityError(nodes);
    }
    if (test.name !== '*' || test.prefix) for (const node of nodes) this.modules.add(node.module.name);
    return { places: new Set(nodes), module: commonModule(nodes), level };
  }

  private reach({ places }: Scope, axis: Axis): Set<Place> {
    // These two can reach nearly anything, and to tell exactly what would take quadratic time.
    const anywhere = axis === 'following' || axis === 'preceding';
    const reached = new Set<Place>();
    for (const start of anywhere ? [this.names.schema.root] : places) {
      const found = walkAxis(this.tree, anywhere ? 'descendant' : axis, start);
      this.budget.spend(found.length);
      for (const place of found) reached.add(place);
    }
    return reached;
  }

  private named(elements: SchemaNode[], { prefix, name }: QualifiedName, from: Scope): SchemaNode[] {
    const namesakes = name === '*' ? elements : elements.filter((node) => node.name === name);
    const within = (module: Module | undefined): SchemaNode[] =>
      namesakes.filter((node) => node.module.name === module?.name);
    if (prefix !== undefined)
      return within(this.strict ? this.names.module(prefix) : this.names.findModule(prefix));
    if (name === '*') return namesakes;
    const inherited = within(this.names.home ?? from.module);
    return inherited.length > 0 ? inherited : namesakes;
  }
}

function navigateSchema(view: SchemaView, budget: WorkBudget): Navigator<Place> {
  const children = (place: Place): readonly Place[] => {
    budget.spend(1);
    return childPlaces(place, view);
  };
  return {
    parent: (place) => place.parent,
    children,
    siblings(place, side) {
      const all = place.parent ? children(place.parent) : [];
      const at = all.indexOf(place);
      const itself = place.kind !== 'text' && hasEntries(place) ? 1 : 0;
      return side === 'before' ? all.slice(0, at + itself) : all.slice(at + 1 - itself);
    },
  };
}

function commonModule(places: readonly Place[]): Module | undefined {
  const modules = new Set(
    places.map((place) => (place.kind === 'root' ? undefined : schemaNodeOf(place).module)),
  );
  return modules.size === 1 ? [...modules][0] : undefined;
}

function isRoot({ places }: Scope): boolean {
  return places.size === 1 && [...places][0]?.kind === 'root';
}

function ambiguityError(nodes: readonly SchemaNode[]): FilterError {
  const choices = nodes.map(({ qualifiedName }) => `'${qualifiedName}'`).join(' or ');
  return new FilterError(`several modules have this top-level node; write ${choices}`);
}
