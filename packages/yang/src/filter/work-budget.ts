import { FilterError } from '../errors.js';

export const DEFAULT_MAX_WORK = 2_000_000;

const CHARACTERS_PER_STEP = 8;

/** Counts the steps of one evaluation: a node visited, a term computed, or a few characters handled. */
export class WorkBudget {
  constructor(
    private limit: number,
    public spent = 0,
  ) {}

  get exhausted(): boolean {
    return this.spent > this.limit;
  }

  grant(steps: number): void {
    this.limit += steps;
  }

  spend(steps: number): void {
    this.spent += steps;
    if (this.spent > this.limit) {
      throw new FilterError(
        `the filter ran past its work limit of ${this.limit} steps; name keys, and avoid '//' and paths that leave a predicate's own entry`,
      );
    }
  }

  spendOnText(text: string): string {
    this.spend(1 + Math.floor(text.length / CHARACTERS_PER_STEP));
    return text;
  }
}
