import {
  NETCONF_STREAM,
  SUBSCRIPTIONS,
  type ChangeType,
  type JsonText,
  type StoreName,
  type Terms,
  type Trigger,
} from '@yangcast/workers';
import {
  DataError,
  FilterError,
  NoSuchDataError,
  type DataFilter,
  type Encoding,
  type Json,
  type JsonObject,
  type SchemaNode,
} from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import { contentModules } from '../model/content-modules.js';
import { checkPins, readPins, versionMembers } from '../model/versioning.js';
import type { LimitSettings } from '../settings.js';
import { inlineFilter, type NamedFilters } from './filter-spec.js';
import { RESTCONF_URI, SN, UDP_NOTIF, YP } from './names.js';

export type { Terms };

export interface TermsContext extends NamedFilters {
  readonly model: LoadedModel;
  readonly limits: LimitSettings;
}

export const ALL_ENCODINGS: readonly Encoding[] = ['json', 'xml', 'cbor'];

export const ENCODING_IDENTITIES: Readonly<Record<Encoding, string>> = {
  json: `${SN}encode-json`,
  xml: `${SN}encode-xml`,
  cbor: `${UDP_NOTIF}encode-cbor`,
};

const STORES = new Map<Json | undefined, StoreName>([
  ['ietf-datastores:running', 'running'],
  ['ietf-datastores:intended', 'running'],
  ['ietf-datastores:operational', 'operational'],
]);
const DEFAULT_WEIGHT = 16;
const CENTISECOND_MS = 10;

/** The modules of the events that the publisher itself puts on the NETCONF stream. */
const OWN_EVENT_MODULES = ['ietf-netconf-notifications', 'ietf-yang-library'];

/** RFC 8639 §2.7.1: every parameter but the receivers and the origin. */
const ANNOUNCED = [
  ...[
    'id',
    'stream',
    'replay-start-time',
    'stop-time',
    'dscp',
    'weighting',
    'dependency',
    'transport',
    'purpose',
  ],
  ...[`${YP}datastore`, `${YP}periodic`, `${YP}on-change`, RESTCONF_URI],
];

/** Reads a subscription's parameters, which the schema has accepted, and throws if they cannot be served. */
export function readTerms(context: TermsContext, parameters: JsonObject): Terms {
  const { model } = context;
  const trigger = readTrigger(parameters, context.limits);
  const { filter, members } = inlineFilter(parameters, context);
  const { modules, data } = compileFilter(model, trigger.kind, filter);
  if (data && trigger.kind === 'on-change') checkNotifiable(model, data, trigger.store);
  const broken = checkPins(model, readPins(model, parameters));
  if (broken) throw new SubscriptionError(broken.reason, broken.message);

  const encoding = readEncoding(parameters.encoding);
  const named =
    filter === undefined
      ? [...model.userModules, ...(parameters.stream === NETCONF_STREAM ? OWN_EVENT_MODULES : [])]
      : [...modules, ...(data?.targets.flatMap(contentModules) ?? [])];
  const announced = {
    ...Object.fromEntries(ANNOUNCED.map((name) => [name, parameters[name]])),
    ...(!model.transport.dscp && { dscp: undefined }),
    ...members,
    encoding: ENCODING_IDENTITIES[encoding],
    ...versionMembers(model, named),
  };
  return {
    trigger,
    filter,
    encoding,
    dscp: Number(parameters.dscp ?? 0),
    weight: Math.max(1, Number(parameters.weighting ?? DEFAULT_WEIGHT)),
    dependency: parameters.dependency as number | undefined,
    stopTime: timeOf(parameters['stop-time']) ?? Infinity,
    watchesSubscriptions:
      trigger.kind !== 'stream' && trigger.store === 'operational' && coversSubscriptions(data),
    announced: JSON.stringify(announced),
  };
}

function coversSubscriptions(filter: DataFilter | undefined): boolean {
  return filter?.targets.some(({ lineage: [top] }) => !top || top.qualifiedName === SUBSCRIPTIONS) ?? false;
}

/** Compiles a filter, and turns a failure into the refusal that RFC 8639 §2.4.6 gives it. */
export function compileFilter(
  { filters }: LoadedModel,
  kind: Trigger['kind'],
  filter: JsonText | undefined,
): { readonly modules: readonly string[]; readonly data?: DataFilter } {
  try {
    if (kind === 'stream') return filters.events(filter);
    const data = filters.data(filter);
    return { modules: data.modules, data };
  } catch (error) {
    if (kind === 'stream' || !(error instanceof NoSuchDataError)) throw asRefusal(error);
    // RFC 8641 §3.9.
    throw new SubscriptionError(`${YP}unchanging-selection`, error.message, {
      'filter-failure-hint': error.message,
    });
  }
}

export function asRefusal(error: unknown): unknown {
  if (!(error instanceof FilterError)) return error;
  return new SubscriptionError(`${SN}filter-unsupported`, error.message, {
    'filter-failure-hint': error.message,
  });
}

function readTrigger(parameters: JsonObject, limits: LimitSettings): Trigger {
  const periodic = parameters[`${YP}periodic`] as JsonObject | undefined;
  const onChange = parameters[`${YP}on-change`] as JsonObject | undefined;
  const datastore = parameters[`${YP}datastore`] as string | undefined;
  if (typeof parameters.stream === 'string') {
    if (periodic ?? onChange)
      throw new DataError('bad-element', 'an event stream is neither periodic nor on-change');
    const replayFrom = parameters['configured-replay'] ? -Infinity : timeOf(parameters['replay-start-time']);
    return { kind: 'stream', stream: parameters.stream, replayFrom };
  }
  if (datastore === undefined)
    throw new DataError('missing-element', `a subscription needs 'stream' or '${YP}datastore'`);
  const store = STORES.get(datastore);
  if (!store)
    throw new SubscriptionError(
      `${YP}datastore-not-subscribable`,
      `${datastore} is not running, intended or operational`,
    );
  if (periodic)
    return {
      kind: 'periodic',
      store,
      period: readPeriod(periodic, limits),
      anchor: timeOf(periodic['anchor-time']),
    };
  if (!onChange)
    throw new DataError(
      'missing-element',
      `a datastore subscription needs '${YP}periodic' or '${YP}on-change'`,
    );

  const excluded = (onChange['excluded-change'] ?? []) as readonly ChangeType[];
  const dampening = CENTISECOND_MS * Number(onChange['dampening-period'] ?? 0);
  return { kind: 'on-change', store, dampening, sync: onChange['sync-on-start'] !== false, excluded };
}

function readPeriod({ period }: JsonObject, { minPeriod }: LimitSettings): number {
  if (typeof period !== 'number')
    throw new DataError('missing-element', "a periodic subscription needs a 'period'");
  const shortest = Math.ceil(minPeriod / CENTISECOND_MS);
  if (period >= shortest) return period * CENTISECOND_MS;
  const detail = `a period of ${period} centiseconds is below the shortest, ${shortest}`;
  throw new SubscriptionError(`${YP}period-unsupported`, detail, { 'period-hint': shortest });
}

function readEncoding(identity: Json = ENCODING_IDENTITIES.json): Encoding {
  const encoding = ALL_ENCODINGS.find((name) => ENCODING_IDENTITIES[name] === identity);
  if (!encoding)
    throw new SubscriptionError(`${SN}encoding-unsupported`, `${JSON.stringify(identity)} is not supported`);
  return encoding;
}

/** Refuses what would be accepted and then stay silent (RFC 8641 §3.10). */
function checkNotifiable(model: LoadedModel, { targets, reads }: DataFilter, store: StoreName): void {
  const marked = (node: SchemaNode): boolean =>
    node.lineage.some((step) => model.notNotifiable.includes(step));
  const silent = (node: SchemaNode): boolean =>
    marked(node) ||
    (node.hasCounters && (node.kind === 'leaf' || ('children' in node && node.children.every(silent))));

  const culprit = reads.find(silent) ?? (targets.every(silent) ? targets[0] : undefined);
  if (culprit)
    throw new SubscriptionError(
      `${YP}on-change-unsupported`,
      `'${culprit.name}' is not on-change notifiable`,
    );
  if (targets.every((node) => store === 'running' && node.parent && !node.config)) {
    throw new SubscriptionError(
      `${YP}unchanging-selection`,
      'the filter can never select anything in this datastore',
    );
  }
}

function timeOf(text: Json | undefined): number | undefined {
  if (typeof text !== 'string') return undefined;
  // Date.parse refuses a leap second, and takes 31 February for a day in March.
  const time = Date.parse(text.replace(/:60(?=[.Z+-])/, ':59'));
  const day = text.slice(0, 10);
  if (Number.isNaN(time) || !new Date(day).toISOString().startsWith(day)) {
    throw new DataError('invalid-value', `'${text}' is not a date and time that exists`);
  }
  return time;
}
