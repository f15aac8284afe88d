import { didYouMean } from '@yangcast/yang';
import type { ErrorObject } from 'ajv';
import type { Pointer } from '../files/document.js';
import { SCENARIO_SCHEMA } from './schema.js';

interface Violation {
  readonly pointer: Pointer;
  readonly message: string;
}

interface Rule {
  readonly title?: string;
  readonly properties?: Readonly<Record<string, Rule>>;
  readonly items?: Rule;
  readonly enum?: unknown[];
}

/** `violationOf` needs all errors, each with its schema and data. */
export const AJV_OPTIONS = {
  verbose: true,
  allErrors: true,
  strict: false,
  meta: false,
  validateSchema: false,
};

const TYPE_NAMES: Readonly<Record<string, string>> = {
  integer: 'a whole number',
  number: 'a number',
  string: 'a text',
  boolean: 'true or false',
  object: 'a mapping of names to values',
  array: 'a list',
};

/** The first thing in a document that the scenario schema refuses. */
export async function findViolation(document: unknown): Promise<Violation | undefined> {
  const { Ajv } = await import('ajv');
  const validate = new Ajv(AJV_OPTIONS).compile(SCENARIO_SCHEMA);
  return validate(document) ? undefined : violationOf(validate.errors ?? [], 'setting');
}

/** The most useful of Ajv's errors. `noun` is what the message calls a member. */
export function violationOf(errors: readonly ErrorObject[], noun: string): Violation | undefined {
  // A misspelt name also leaves a required one missing, and is the more useful of the two errors.
  const error = errors.find(({ keyword }) => keyword === 'additionalProperties') ?? errors[0];
  return error && explain(error, noun);
}

function explain(error: ErrorObject, noun: string): Violation {
  const pointer = error.instancePath
    .split('/')
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~')));
  const rule = error.parentSchema as Rule;
  const params = error.params as Record<string, unknown>;
  const subject = nameOf(pointer);
  if (error.keyword === 'additionalProperties') {
    const name = String(params.additionalProperty);
    const known = Object.keys(rule.properties ?? {}).filter((each) => each !== '$schema');
    const section = pointer.length === 0 ? sectionWith(name, rule) : undefined;
    const others = known.length > 0 ? `; it has ${known.join(', ')}` : '';
    const hint = section ? `; it belongs in ${section}` : didYouMean(name, known) || others;
    return { pointer: [...pointer, name], message: `${subject} has no ${noun} ${show(name)}${hint}` };
  }
  if (error.keyword === 'required') {
    return { pointer, message: `${subject} needs ${show(params.missingProperty)}` };
  }
  const hint =
    rule.enum && typeof error.data === 'string' ? didYouMean(error.data, rule.enum.map(String)) : '';
  return { pointer, message: `${subject} ${demandOf(error, rule)}, not ${show(error.data)}${hint}` };
}

/** Flags are flat, so people write their names at the top of a file too. */
function sectionWith(name: string, { properties = {} }: Rule): string | undefined {
  const [section, rule] =
    Object.entries(properties).find(([, each]) =>
      Object.hasOwn((each.items ?? each).properties ?? {}, name),
    ) ?? [];
  return rule?.items ? `an entry of ${section}` : section;
}

function demandOf({ keyword, schema, message = 'is not valid' }: ErrorObject, rule: Rule): string {
  if (rule.title !== undefined) return `must be ${rule.title}`;
  if (rule.enum) return `must be one of ${rule.enum.join(', ')}`;
  if (keyword !== 'type')
    return message.replace('>=', 'at least').replace('<=', 'at most').replace('NOT', 'not');
  const types = [schema].flat().map((type) => TYPE_NAMES[String(type)] ?? String(type));
  return `must be ${types.join(' or ')}`;
}

function nameOf(pointer: Pointer): string {
  const steps = pointer.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
  return steps.join('').slice(1) || 'the scenario';
}

function show(value: unknown): string {
  if (value === null) return 'nothing';
  const text = JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}
