import type { JsonSchema } from '../scenario/schema.js';
import type { Control, Peer } from './control.js';

/** A JSON Schema, and for the compiler the type of what it accepts. */
export interface Type<Value> {
  readonly schema: JsonSchema;
  readonly accepts?: Value;
}

export interface Param<Value> extends Type<Value> {
  readonly description: string;
  readonly required: boolean;
}

type Params = Readonly<Record<string, Param<unknown>>>;
type Values<Of extends Params> = {
  readonly [Name in keyof Of]: Of[Name] extends Param<infer Value> ? Value : never;
};

export interface Method<Of extends Params = Params> {
  readonly summary: string;
  readonly params: Of;
  /** Without one, the result is null. */
  readonly result?: Param<unknown>;
  /**
   * A `read` stays out of the ledger. A `write` keeps its place among the calls on its device, so the next call
   * need not wait for it. Any other method changes something, and is finished before the next call starts.
   */
  readonly kind?: 'read' | 'write';
  call(params: Values<Of>, control: Control, peer: Peer): unknown;
}

export function method<const Of extends Params>(definition: Method<Of>): Method {
  return definition;
}

export function required<Value>({ schema }: Type<Value>, description: string): Param<Value> {
  return { schema, description, required: true };
}

export function optional<Value>({ schema }: Type<Value>, description: string): Param<Value | undefined> {
  return { schema, description, required: false };
}

export const anything: Type<unknown> = { schema: {} };
export const text: Type<string> = { schema: { type: 'string' } };
export const flag: Type<boolean> = { schema: { type: 'boolean' } };
export const number: Type<number> = { schema: { type: 'number' } };
export const whole: Type<number> = { schema: { type: 'integer', minimum: 0 } };
export const duration: Type<number | string> = { schema: { type: ['string', 'number'] } };

/** The library checks its members. */
export function object<Value = Record<string, unknown>>(): Type<Value> {
  return { schema: { type: 'object' } };
}

export function listOf<Value>({ schema }: Type<Value>): Type<Value[]> {
  return { schema: { type: 'array', items: schema } };
}

export function oneOf<const Value extends string>(...values: Value[]): Type<Value> {
  return { schema: { type: 'string', enum: values } };
}

export function record(members: Readonly<Record<string, Type<unknown>>>): Type<unknown> {
  const properties = Object.entries(members).map(([name, { schema }]) => [name, schema] as const);
  return { schema: { type: 'object', properties: Object.fromEntries(properties) } };
}

export const DEVICE = required(text, 'The name of the device.');
export const DATASTORE = optional(
  oneOf('running', 'intended', 'operational'),
  'The datastore; `operational` by default.',
);
