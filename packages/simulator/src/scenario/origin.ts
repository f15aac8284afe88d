import { messageOf, ScenarioError } from '../errors.js';
import { placeOf, type Pointer } from '../files/document.js';
import type { Scenario } from './scenario.js';

/** A symbol stays out of JSON, yet survives `{ ...scenario, pool }`. */
const ORIGIN = Symbol('origin');

interface Origin {
  readonly file: string;
  readonly text: string;
  /** The scenario as the file has it, to tell its values from those that were overridden. */
  readonly original: unknown;
}

export function withOrigin(scenario: Scenario, file: string, text: string): Scenario {
  const origin: Origin = { file, text, original: scenario };
  return Object.assign({}, scenario, { [ORIGIN]: origin });
}

export function fileOf(scenario: Scenario): string | undefined {
  return originOf(scenario)?.file;
}

/** The error with the file and line of a setting before it, where the setting came from a file. */
export async function blame(scenario: Scenario, pointer: Pointer, error: unknown): Promise<ScenarioError> {
  const origin = originOf(scenario);
  const fromFile = origin && isSame(valueAt(origin.original, pointer), valueAt(scenario, pointer));
  const place = fromFile ? `${await placeOf(origin.text, origin.file, pointer)}: ` : '';
  return new ScenarioError(place + messageOf(error), { cause: error });
}

/** Runs the work, and puts the setting's file and line before any error. */
export async function blaming<Result>(
  scenario: Scenario,
  pointer: Pointer,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw await blame(scenario, pointer, error);
  }
}

function originOf(scenario: Scenario): Origin | undefined {
  return (scenario as { [ORIGIN]?: Origin })[ORIGIN];
}

function isSame(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

function valueAt(root: unknown, pointer: Pointer): unknown {
  return pointer.reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], root);
}
