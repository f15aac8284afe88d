import { SchemaError } from '../../errors.js';
import type { Linked } from './link.js';

const MAX_CHAIN = 128;

/** Follows definitions that refer to others, and refuses a chain that loops or is absurdly long. */
export class CycleGuard<Step = Linked> {
  private readonly chain: Step[] = [];

  constructor(
    private readonly kind: string,
    private readonly statementOf: (step: Step) => Linked,
  ) {}

  through<Result>(step: Step, resolve: () => Result): Result {
    const { chain, kind, statementOf } = this;
    if (chain.includes(step)) {
      const names = [...chain.slice(chain.indexOf(step)), step].map((each) => statementOf(each).argument);
      throw new SchemaError(`circular ${kind}: ${names.join(' -> ')}`, statementOf(step));
    }
    if (chain.length === MAX_CHAIN) {
      throw new SchemaError(
        `this chain of ${kind} references is longer than the limit of ${MAX_CHAIN}`,
        statementOf(step),
      );
    }
    chain.push(step);
    const result = resolve();
    chain.pop();
    return result;
  }
}

export function definitionGuard(keyword: string): CycleGuard {
  return new CycleGuard(keyword, (definition: Linked) => definition);
}
