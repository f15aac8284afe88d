import type { Names } from '../names.js';
import { Comparer } from './comparison.js';
import { matchAll, matchAny, matchEquality, sourceOfKey } from './key-predicates.js';
import { allNeeds, isPositional, NO_NEEDS, type Context, type Program } from './program.js';
import type { Arithmetic, Comparison } from './syntax.js';
import { toBoolean, toNumber } from './values.js';

const CALCULATIONS: Record<Arithmetic, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  div: (left, right) => left / right,
  mod: (left, right) => left % right,
};

export function constant(value: string | number | bigint): Program {
  return {
    type: typeof value === 'string' ? 'string' : 'number',
    needs: NO_NEEDS,
    constant: value,
    run: () => value,
  };
}

function holds(operand: Program, context: Context): boolean {
  context.reader.budget.spend(1);
  return toBoolean(operand.run(context));
}

function numberOf(operand: Program, context: Context): number {
  context.reader.budget.spend(1);
  return toNumber(operand.run(context), context.reader);
}

export function disjunction(operands: readonly Program[]): Program {
  return {
    type: 'boolean',
    needs: allNeeds(operands),
    keyMatches: matchAny(operands),
    run: (context) => operands.some((operand) => holds(operand, context)),
  };
}

export function conjunction(operands: readonly Program[]): Program {
  return {
    type: 'boolean',
    needs: allNeeds(operands),
    keyMatches: matchAll(operands),
    conjuncts: operands.some(isPositional)
      ? undefined
      : operands.flatMap((operand) => operand.conjuncts ?? operand),
    run: (context) => operands.every((operand) => holds(operand, context)),
  };
}

export function comparison(operator: Comparison, left: Program, right: Program, names: Names): Program {
  const comparer = new Comparer(operator, names);
  return {
    type: 'boolean',
    needs: allNeeds([left, right]),
    keyMatches:
      operator === '=' ? (matchEquality(left, right, names) ?? matchEquality(right, left, names)) : undefined,
    keySource: operator === '=' ? (sourceOfKey(left, right) ?? sourceOfKey(right, left)) : undefined,
    run(context) {
      context.reader.budget.spend(1);
      return comparer.holds(left.run(context), right.run(context), context.reader);
    },
  };
}

export function arithmetic(operator: Arithmetic, left: Program, right: Program): Program {
  const calculate = CALCULATIONS[operator];
  return {
    type: 'number',
    needs: allNeeds([left, right]),
    run: (context) => calculate(numberOf(left, context), numberOf(right, context)),
  };
}

export function negation(operand: Program): Program {
  const value = operand.constant;
  if (value !== undefined && typeof value !== 'string') return constant(-value);
  return { type: 'number', needs: operand.needs, run: (context) => -numberOf(operand, context) };
}
