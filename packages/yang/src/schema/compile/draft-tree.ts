import { all } from '../syntax/substatements.js';
import { deviate } from './amend.js';
import { type Draft, requireTarget, stepsOf } from './draft.js';
import type { Expander } from './expand.js';
import { type Library, type Linked, type LinkedModule, moduleOfPrefix } from './link.js';
import { NeededModules } from './needed-modules.js';
import type { Types } from './types.js';

/**
 * Builds the top-level drafts of the implemented modules, augmented and deviated. The modules that their
 * augments and deviations point into become implemented too (RFC 7950 §5.6.5), and those that their nodes need.
 */
export function buildDraftTree(library: Library, expander: Expander, types: Types): Draft[] {
  const top: Draft[] = [];
  const done = new Set<LinkedModule>();
  const needs = new NeededModules(library, types);

  function implement(statement: Linked, prefix: string): LinkedModule {
    const imported = moduleOfPrefix(statement, prefix);
    const linked = library.preferred.get(imported.module.name) ?? imported;
    linked.module.implemented = true;
    return linked;
  }

  function implementTargets(statement: Linked, relation: 'augmentedBy' | 'deviatedBy'): void {
    const { name } = statement.unit.owner.module;
    const target = stepsOf(statement.argument)
      .map(([prefix]) => implement(statement, prefix).module)
      .at(-1);
    if (target && target.name !== name && !target[relation].includes(name)) target[relation].push(name);
  }

  function implementNeeds(draft: Draft): void {
    if (!draft.enabled) return;
    draft.children.forEach(implementNeeds);
    for (const linked of needs.of(draft)) linked.module.implemented = true;
  }

  /** The modules that are implemented but not yet in the tree, with all that they augment or deviate. */
  function nextBatch(): LinkedModule[] {
    const waiting = (): LinkedModule[] =>
      library.modules.filter((linked) => linked.module.implemented && !done.has(linked));
    const batch = new Set<LinkedModule>();
    for (let found = waiting(); found.length > 0; found = waiting()) {
      for (const linked of found) {
        done.add(linked);
        batch.add(linked);
        for (const augment of all(linked, 'augment')) implementTargets(augment, 'augmentedBy');
        for (const deviation of all(linked, 'deviation')) implementTargets(deviation, 'deviatedBy');
      }
    }
    return library.modules.filter((linked) => batch.has(linked));
  }

  for (let batch = nextBatch(); batch.length > 0; batch = nextBatch()) {
    for (const { children, module } of batch) {
      for (const draft of expander.expand(children, undefined, module)) top.push(draft);
    }
    const augments = batch.flatMap((linked) => all(linked, 'augment'));
    expander.augment(top, augments, (augment) => augment.unit.owner.module);
    for (const deviation of batch.flatMap((linked) => all(linked, 'deviation'))) {
      const target = requireTarget(top, deviation);
      for (const statement of all(deviation, 'deviate')) deviate(target, statement);
    }
    top.forEach(implementNeeds);
  }
  return top;
}
