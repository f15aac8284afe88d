import { SchemaError, SchemaSizeError } from '../../errors.js';
import type { Module } from '../model.js';
import { allowsSubstatement } from '../syntax/grammar.js';
import { all } from '../syntax/substatements.js';
import { refine } from './amend.js';
import { definitionGuard } from './cycle-guard.js';
import { type Draft, findTarget, requireTarget } from './draft.js';
import type { Features } from './features.js';
import { findDefinition, type Linked } from './link.js';

const MAX_NODES = 1_000_000;
const MAX_DEPTH = 256;
const OPERATIONS = ['rpc', 'action'];
const HANDED_DOWN = ['when', 'if-feature', 'status'];
const NODES = new Set([
  ...['container', 'list', 'leaf', 'leaf-list', 'anydata', 'anyxml', 'choice', 'case', 'notification'],
  ...OPERATIONS,
]);

/** Turns statements into drafts, with groupings copied in. */
export class Expander {
  private readonly guard = definitionGuard('grouping');
  private size = 0;

  constructor(
    private readonly features: Features,
    private readonly maxNodes = MAX_NODES,
  ) {}

  /** The nodes that the statements define in `module`'s namespace. The caller adds them to `parent`. */
  expand(statements: readonly Linked[], parent: Draft | undefined, module: Module): Draft[] {
    const drafts: Draft[] = [];
    for (const statement of statements) {
      if (statement.keyword === 'uses')
        for (const draft of this.use(statement, parent, module)) drafts.push(draft);
      else if (NODES.has(statement.keyword)) drafts.push(this.define(statement, parent, module));
    }
    return drafts;
  }

  /** Applies augments in an order that works, since one may target what another adds. */
  augment(start: readonly Draft[], augments: readonly Linked[], moduleOf: (augment: Linked) => Module): void {
    let pending = augments;
    while (pending.length > 0) {
      const waiting: Linked[] = [];
      let explain: (() => SchemaError) | undefined;
      for (const augment of pending) {
        const target = findTarget(start, augment);
        if (typeof target === 'function') {
          waiting.push(augment);
          explain ??= target;
        } else this.augmentTarget(target, augment, moduleOf(augment));
      }
      if (explain && waiting.length === pending.length) throw explain();
      pending = waiting;
    }
  }

  private augmentTarget(target: Draft, augment: Linked, module: Module): void {
    if (!allowsSubstatement(target.keyword, 'leaf')) {
      throw new SchemaError(`${target.keyword} "${target.name}" cannot be augmented`, augment);
    }
    const added = this.expand(augment.children, target, module);
    this.handDown(augment, added);
    for (const draft of added) target.children.push(draft);
  }

  private use(uses: Linked, parent: Draft | undefined, module: Module): Draft[] {
    this.count(uses);
    const grouping = findDefinition('grouping', uses);
    const drafts = this.guard.through(grouping, () => this.expand(grouping.children, parent, module));
    this.augment(drafts, all(uses, 'augment'), () => module);
    for (const statement of all(uses, 'refine')) {
      const target = requireTarget(drafts, statement);
      refine(target, statement);
      if (!this.features.allow(statement)) target.enabled = false;
    }
    this.handDown(uses, drafts);
    return drafts;
  }

  /** The conditions and the status of a `uses` or `augment` hold for each node that it adds. */
  private handDown(origin: Linked, drafts: readonly Draft[]): void {
    const enabled = this.features.allow(origin);
    const inherited = origin.children.filter(({ keyword }) => HANDED_DOWN.includes(keyword));
    for (const draft of drafts) {
      draft.enabled &&= enabled;
      if (inherited.length > 0) draft.properties = [...draft.properties, ...inherited];
    }
  }

  private define(statement: Linked, parent: Draft | undefined, module: Module): Draft {
    const { keyword, argument: name } = statement;
    if (parent?.keyword === 'choice' && keyword !== 'case') {
      // The shorthand of RFC 7950 §7.9.2.
      const implicitCase = this.create('case', name, statement, parent, module);
      implicitCase.children.push(this.define(statement, implicitCase, module));
      return implicitCase;
    }
    if (parent ? !allowsSubstatement(parent.keyword, keyword) : keyword === 'action') {
      const place = parent ? `in ${parent.keyword} "${parent.name}"` : 'at the top of a module';
      throw new SchemaError(`${keyword} "${name}" cannot stand ${place}`, statement);
    }
    const draft = this.create(keyword, name, statement, parent, module);
    this.fill(draft, statement);
    if (OPERATIONS.includes(keyword)) {
      for (const side of ['input', 'output']) {
        const [declared] = all(statement, side);
        const child = this.create(side, side, declared ?? statement, draft, module);
        if (declared) this.fill(child, declared);
        draft.children.push(child);
      }
    }
    return draft;
  }

  private fill(draft: Draft, statement: Linked): void {
    draft.properties = statement.children;
    draft.enabled = this.features.allow(statement);
    for (const child of this.expand(statement.children, draft, draft.module)) draft.children.push(child);
  }

  private create(
    keyword: string,
    name: string,
    statement: Linked,
    parent: Draft | undefined,
    module: Module,
  ): Draft {
    this.count(statement);
    const depth = (parent?.depth ?? 0) + 1;
    if (depth > MAX_DEPTH)
      throw new SchemaError(`nodes nest deeper than the limit of ${MAX_DEPTH}`, statement);
    return { keyword, name, module, statement, parent, depth, children: [], properties: [], enabled: true };
  }

  private count(statement: Linked): void {
    if (++this.size > this.maxNodes) {
      throw new SchemaSizeError(
        `the schema expands to more than the limit of ${this.maxNodes} nodes; name fewer modules`,
        statement,
      );
    }
  }
}
