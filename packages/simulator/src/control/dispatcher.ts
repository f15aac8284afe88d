import { OptionError, UnavailableError } from '@yangcast/engine';
import { didYouMean, isJsonObject } from '@yangcast/yang';
import { Ajv, type ValidateFunction } from 'ajv';
import { messageOf } from '../errors.js';
import { AJV_OPTIONS, violationOf } from '../scenario/validate.js';
import type { Control, Peer } from './control.js';
import { quoteLongNumbers } from './exact-json.js';
import type { Method } from './method.js';
import { notificationLine } from './output.js';
import { CODES, errorObject, ProtocolError } from './rpc-error.js';
import { METHODS } from './table.js';

export const MOST_MESSAGE_BYTES = 64 << 20;
const MOST_WRITES_UNDER_WAY = 1000;
/** The parameters that hold YANG data, where a number must not be rounded. */
const EXACT = [
  'value',
  'values',
  'data',
  'config',
  'subtree',
  'edits',
  'edit',
  'configure',
  'emit',
  'upgrade',
];

type Reply = (json: string) => void;
type Members = Record<string, unknown>;
/** A promise only where there is something to wait for, since most calls are writes that have nothing. */
type Pending = Promise<void> | void;

const ajv = new Ajv(AJV_OPTIONS);
const validators = new Map<Method, ValidateFunction>();

export function tooBig(): ProtocolError {
  const advice = `a message has at most ${MOST_MESSAGE_BYTES >> 20} MiB; send the data in parts`;
  return new ProtocolError(CODES.request, advice, 'too-big');
}

export function malformed(cause: string): ProtocolError {
  return new ProtocolError(CODES.parse, `the message is not JSON: ${cause}`, 'malformed-message');
}

export function errorReply(error: unknown, line?: number, id = 'null'): string {
  return `{"jsonrpc":"2.0","id":${id},"error":${JSON.stringify(errorObject(error, line))}}`;
}

/** JSON-RPC 2.0 for one caller. Calls take effect, and are answered, in the order they come. */
export class Dispatcher {
  private readonly writes = new Set<Promise<void>>();

  constructor(
    private readonly control: Control,
    private readonly peer: Peer,
    private readonly reply: Reply,
    /** Called after each call that has changed something. */
    private readonly onChange?: (method: string, params: object) => void,
  ) {}

  /** Takes one call or one batch. The next must wait for the promise, if there is one. */
  handle(json: string, line?: number): Pending {
    let message: unknown;
    try {
      message = JSON.parse(json);
    } catch (error) {
      return this.reply(errorReply(malformed(messageOf(error)), line));
    }
    const quoted = quoteLongNumbers(json);
    const exact: unknown = quoted === undefined ? message : JSON.parse(quoted);
    return Array.isArray(message) && message.length > 0
      ? this.batch(message, exact as unknown[], line)
      : this.call(message, exact, line, this.reply);
  }

  /** Resolves when the writes that nobody waits for are done. */
  async settle(): Promise<void> {
    await Promise.all(this.writes);
  }

  private async batch(calls: unknown[], exact: unknown[], line: number | undefined): Promise<void> {
    const replies: string[] = [];
    const collect = (json: string): void => void replies.push(json);
    for (const [at, call] of calls.entries()) {
      const pending = this.call(call, exact[at], line, collect);
      if (pending) await pending;
    }
    if (replies.length > 0) this.reply(`[${replies.join()}]`);
  }

  private call(call: unknown, exact: unknown, line: number | undefined, reply: Reply): Pending {
    const id = idOf(call, exact);
    const flaw = flawOf(call);
    if (flaw) return reply(errorReply(new ProtocolError(CODES.request, flaw, 'malformed-message'), line, id));
    const { method: name, params = {} } = call as { method: string; params?: Members };
    const method = METHODS.get(name);
    const overlaps = id === undefined && method?.kind === 'write' && this.writes.size < MOST_WRITES_UNDER_WAY;
    if (this.writes.size > 0 && !overlaps)
      return this.settle().then(() => this.call(call, exact, line, reply));

    const fail = (error: unknown): void => {
      if (id !== undefined) return reply(errorReply(error, line, id));
      // JSON-RPC forbids a reply to a call without an id.
      this.peer.notify(
        notificationLine('error', JSON.stringify({ method: name, error: errorObject(error, line) })),
      );
    };
    const succeed = (result: unknown = null): void => {
      if (method?.kind !== 'read') this.onChange?.(name, params);
      if (id !== undefined) reply(`{"jsonrpc":"2.0","id":${id},"result":${JSON.stringify(result)}}`);
      this.peer.output?.replied();
    };
    let result: unknown;
    try {
      if (!method)
        throw new ProtocolError(
          CODES.method,
          `there is no method '${name}'${didYouMean(name, [...METHODS.keys()])}`,
        );
      if (exact !== call) takeExact(params, (exact as { params?: Members }).params);
      checkParams(name, method, params);
      if (this.control.run.ended) throw new UnavailableError('the run has ended');
      result = method.call(params, this.control, this.peer);
      if (!(result instanceof Promise)) return succeed(result);
    } catch (error) {
      return fail(error);
    }
    const done = result.then(succeed).catch(fail);
    if (!overlaps) return done;
    const write: Promise<void> = done.then(() => void this.writes.delete(write));
    this.writes.add(write);
    return undefined;
  }
}

/** The id as JSON, if the call has one that is allowed. */
function idOf(call: unknown, exact: unknown): string | undefined {
  const id = isJsonObject(call) ? call.id : undefined;
  if (typeof id === 'number' && Number.isFinite(id)) return String((exact as Members).id);
  return typeof id === 'string' || id === null ? JSON.stringify(id) : undefined;
}

function flawOf(call: unknown): string | undefined {
  if (!isJsonObject(call)) return 'a call is an object, and a batch is a list of at least one';
  if (call.jsonrpc !== '2.0') return 'a call needs "jsonrpc":"2.0"';
  if (typeof call.method !== 'string') return 'a call needs the name of its "method"';
  if (call.id !== undefined && idOf(call, call) === undefined) return 'an id is a number or a string';
  const structured = call.params === undefined || (typeof call.params === 'object' && call.params !== null);
  return structured ? undefined : '"params" is an object';
}

function takeExact(params: Members, exact: Members = {}): void {
  for (const name of EXACT) if (name in exact) params[name] = exact[name];
}

function checkParams(name: string, method: Method, params: Members): void {
  let validate = validators.get(method);
  if (!validate) {
    const entries = Object.entries(method.params);
    validate = ajv.compile({
      type: 'object',
      properties: Object.fromEntries(entries.map(([param, { schema }]) => [param, schema])),
      required: entries.flatMap(([param, { required }]) => (required ? param : [])),
      additionalProperties: false,
    });
    validators.set(method, validate);
  }
  if (Array.isArray(params) && params.length > 0)
    throw new OptionError(`${name} takes its parameters by name`);
  if (validate(Array.isArray(params) ? {} : params)) return;
  const errors = (validate.errors ?? []).map((error) => ({
    ...error,
    instancePath: `/${name}${error.instancePath}`,
  }));
  throw new OptionError(violationOf(errors, 'parameter')?.message);
}
