import { memo } from '@yangcast/common';
import { SchemaError } from '../../errors.js';
import { didYouMean } from '../suggest.js';
import { all } from '../syntax/substatements.js';
import { definitionGuard } from './cycle-guard.js';
import { findDefinition, type Library, type Linked } from './link.js';

const MAX_TOKENS = 1000;

/** Decides which features are enabled, lists them in their modules, and evaluates `if-feature`. */
export class Features {
  private readonly enabled = new Map<Linked, boolean>();
  private readonly guard = definitionGuard('feature');

  constructor(
    library: Library,
    private readonly selection: ReadonlyMap<string, readonly string[]>,
  ) {
    checkSelection(library, selection);
    for (const linked of library.modules) {
      for (const feature of all(linked, 'feature')) {
        if (this.isEnabled(feature)) linked.module.features.push(feature.argument);
      }
    }
  }

  /** Whether every `if-feature` of the statement holds. */
  allow(statement: Linked): boolean {
    let holds = true;
    for (const child of statement.children) {
      if (child.keyword !== 'if-feature') continue;
      if (!evaluate(child, (name) => this.isEnabled(findDefinition('feature', child, name)))) holds = false;
    }
    return holds;
  }

  private isEnabled(feature: Linked): boolean {
    return memo(this.enabled, feature, () => {
      const selected = this.selection.get(feature.unit.owner.module.name)?.includes(feature.argument) ?? true;
      return this.guard.through(feature, () => this.allow(feature)) && selected;
    });
  }
}

function checkSelection({ preferred }: Library, selection: ReadonlyMap<string, readonly string[]>): void {
  for (const [name, features] of selection) {
    const linked = preferred.get(name);
    if (!linked) {
      throw new SchemaError(
        `features are given for "${name}", which is not loaded${didYouMean(name, preferred.keys())}`,
      );
    }
    const known = all(linked, 'feature').map(({ argument }) => argument);
    const unknown = features.find((feature) => !known.includes(feature));
    if (unknown !== undefined) {
      throw new SchemaError(`module "${name}" has no feature "${unknown}"${didYouMean(unknown, known)}`);
    }
  }
}

/** RFC 7950 §7.20.2. Both sides of an operator are evaluated, so that a bad name is always found. */
function evaluate(condition: Linked, isEnabled: (name: string) => boolean): boolean {
  const tokens: string[] = condition.argument.match(/[()]|[^\s()]+/g) ?? [];
  const malformed = (): SchemaError =>
    new SchemaError(`malformed if-feature expression ${JSON.stringify(condition.argument)}`, condition);
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() === token;

  function disjunction(): boolean {
    const terms = [conjunction()];
    while (take('or')) terms.push(conjunction());
    return terms.includes(true);
  }
  function conjunction(): boolean {
    const factors = [factor()];
    while (take('and')) factors.push(factor());
    return !factors.includes(false);
  }
  function factor(): boolean {
    if (take('not')) return !factor();
    const token = tokens.shift();
    if (token === undefined || token === ')') throw malformed();
    if (token !== '(') return isEnabled(token);
    const value = disjunction();
    if (!take(')')) throw malformed();
    return value;
  }

  if (tokens.length > MAX_TOKENS) {
    throw new SchemaError(
      `the if-feature expression is longer than the limit of ${MAX_TOKENS} words`,
      condition,
    );
  }
  const value = disjunction();
  if (tokens.length > 0) throw malformed();
  return value;
}
