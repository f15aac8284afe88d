import { DataError, isJsonObject, parseTree, treeToJson, type Json, type JsonObject } from '@yangcast/yang';
import { childrenToXml } from '../data/json-to-xml.js';
import { checkWidth } from '../data/slices.js';
import { element } from '../data/xml.js';
import { findModuleText } from '../module-texts.js';
import { ProtocolError } from '../protocol-error.js';
import {
  ESTABLISH,
  MODIFY,
  partOf,
  readXmlInput,
  RESYNC,
  SN,
  subscriptionId,
  withHints,
  YP,
} from '../subscription-input.js';
import { publishCapabilities } from './capabilities.js';
import type { EventStreams } from './event-streams.js';
import { checkQuery, notFound, checkMethod, type Answer, type Exchange } from './exchange.js';

/** Gives the output, if the operation has any. */
type Operation = (input: JsonObject, exchange: Exchange, streams: EventStreams) => unknown;

const GET_SCHEMA = 'ietf-netconf-monitoring:get-schema';

const OPERATIONS = new Map<string, Operation>([
  [ESTABLISH, establish],
  [MODIFY, modify],
  [`${SN}:delete-subscription`, byId('delete')],
  [`${SN}:kill-subscription`, byId('kill')],
  [RESYNC, byId('resync')],
  [GET_SCHEMA, getSchema],
  onCandidate('commit', 'commit'),
  onCandidate('discard-changes', 'discard'),
]);

export const OPERATION_NAMES: readonly string[] = [...OPERATIONS.keys()];

/** RFC 8040 §3.6. Success is a 200 even without output, as RFC 8650 §3.3 has it. */
export async function invoke(name: string, exchange: Exchange, streams: EventStreams): Promise<Answer> {
  const { schema } = exchange.device;
  const operation = OPERATIONS.get(name);
  if (schema.root.byName.get(name)?.kind !== 'rpc') throw notFound(`there is no operation '${name}'`);
  if (!operation)
    throw new ProtocolError('operation-not-supported', `${name} is not available over RESTCONF`);
  const optionsAnswer = checkMethod(exchange, ['POST']);
  if (optionsAnswer) return optionsAnswer;
  checkQuery(exchange, []);

  const output = (await operation(readInput(name, exchange), exchange, streams)) as JsonObject | undefined;
  if (!output) return { status: 200 };
  const node = partOf(schema, name, 'output');
  const content =
    exchange.format === 'json'
      ? JSON.stringify({ [node.qualifiedName]: output })
      : element('output', childrenToXml(schema, node, output), node.module.namespace);
  return { status: 200, content };
}

/** The wrapper may be `input`, or the operation's name as in NETCONF. */
function readInput(rpc: string, { body, device }: Exchange): JsonObject {
  const [module = '', name = ''] = rpc.split(':');
  if (body?.format === 'xml') {
    checkWidth(body.xml);
    if (body.xml.name === 'input' || body.xml.name === name)
      return readXmlInput(device.schema, rpc, body.xml.children);
  } else {
    const json = body?.json ?? { input: {} };
    const [[wrapper, input] = [], ...others] = isJsonObject(json) ? Object.entries(json) : [];
    const wrapped = [`${module}:input`, 'input', rpc, name].some((each) => each === wrapper);
    if (wrapped && others.length === 0 && isJsonObject(input)) return normaliseInput(input);
  }
  throw new DataError('malformed-message', `the body must hold the parameters in ${module}:input`);
}

/** The examples of RFC 8650 quote an id, and start the name in a subtree filter with a slash. */
function normaliseInput(input: JsonObject): JsonObject {
  const { id, 'stream-subtree-filter': filter } = input;
  const unslashed = ([name, value]: [string, Json]): [string, Json] => [name.replace(/^\//, ''), value];
  return {
    ...input,
    ...(typeof id === 'string' && /^\d+$/.test(id) && { id: Number(id) }),
    ...(isJsonObject(filter) && {
      'stream-subtree-filter': Object.fromEntries(Object.entries(filter).map(unslashed)),
    }),
  };
}

function checked(rpc: string, input: JsonObject, { device }: Exchange): JsonObject {
  const node = partOf(device.schema, rpc, 'input');
  return treeToJson(node, parseTree(node, input));
}

async function establish(input: JsonObject, exchange: Exchange, streams: EventStreams): Promise<unknown> {
  publishCapabilities(exchange.device);
  return (await withHints(ESTABLISH, input, streams.establish(input, exchange))).output;
}

/** RFC 8650 figure 17 names the subscription by its stream, which modify-subscription has no leaf for. */
function modify({ stream, ...input }: JsonObject, exchange: Exchange, streams: EventStreams): Promise<void> {
  const candidates = stream === undefined ? [] : streams.subscribedTo(stream, exchange);
  const id = subscriptionId({ ...(candidates.length === 1 && { [`${YP}:id`]: candidates[0] }), ...input });
  if (stream !== undefined && !candidates.includes(id))
    throw new DataError('unknown-element', "modify-subscription cannot change the 'stream'");
  const named = { ...input, [`${SN}:id`]: undefined, id };
  return withHints(MODIFY, input, streams.sessionFor(id, exchange).modify(named));
}

function byId(verb: 'delete' | 'kill' | 'resync'): Operation {
  return (input, exchange, streams) => {
    const rpc = verb === 'resync' ? RESYNC : `${SN}:${verb}-subscription`;
    const id = subscriptionId(checked(rpc, input, exchange));
    const call = streams.sessionFor(id, exchange)[verb](id);
    return rpc === RESYNC ? withHints(rpc, input, call) : call;
  };
}

function onCandidate(name: string, verb: 'commit' | 'discard'): [string, Operation] {
  const rpc = `ietf-netconf:${name}`;
  const perform: Operation = (input, exchange) => {
    exchange.session.authorize('ietf-netconf', name);
    checked(rpc, input, exchange);
    return exchange.candidate[verb](exchange.session);
  };
  return [rpc, perform];
}

function getSchema(input: JsonObject, exchange: Exchange): JsonObject {
  exchange.session.authorize('ietf-netconf-monitoring', 'get-schema');
  const { identifier, version, format } = checked(GET_SCHEMA, input, exchange) as Partial<
    Record<string, string>
  >;
  if (identifier === undefined) throw new DataError('missing-element', "'identifier' is missing");
  return { data: findModuleText(exchange.device.schema, identifier, version, format) };
}
