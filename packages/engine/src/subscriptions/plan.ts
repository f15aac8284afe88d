import { FILTERS, SUBSCRIPTIONS } from '@yangcast/workers';
import {
  DataError,
  EMPTY_OBJECT,
  encodeKey,
  treeToJson,
  type DataObject,
  type Entry,
  type EntryList,
  type InnerNode,
  type JsonObject,
} from '@yangcast/yang';
import type { DeviceCore } from '../device/device-core.js';
import { SubscriptionError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import type { LimitSettings } from '../settings.js';
import { readEndpoint, type Endpoint } from './endpoint.js';
import { FILTER_FORMS, type FilterForm } from './filter-spec.js';
import { ENVELOPE, RECEIVERS, SN, UDP_NOTIF } from './names.js';
import {
  changedKeys,
  NO_ENTRIES,
  Planned,
  PlannedSubscriptions,
  type Problem,
  type Service,
} from './planned-subscriptions.js';
import { readTerms, type TermsContext } from './terms.js';

export type { Planned, Problem, Service };
export type PlannedDevice = DeviceCore<Plan>;

const INSTANCES = `${RECEIVERS}receiver-instances`;

/** What the publisher's own configuration asks for. It is immutable, so devices of one template share it. */
export class Plan implements TermsContext {
  /** The `subscriptions` container, without its list of subscriptions. */
  readonly settings: JsonObject;
  readonly subscriptions: PlannedSubscriptions;
  private readonly container: DataObject;

  /** `control` is the running datastore, cut down to the control nodes. What `previous` has worked out is kept. */
  constructor(
    readonly model: LoadedModel,
    readonly limits: LimitSettings,
    readonly control: DataObject,
    previous?: Plan,
  ) {
    const node = model.schema.root.byName.get(SUBSCRIPTIONS) as InnerNode;
    this.container = (control[SUBSCRIPTIONS] as DataObject | undefined) ?? EMPTY_OBJECT;
    this.settings = treeToJson(node, { ...this.container, subscription: undefined });
    const list = node.byName.get('subscription') as InnerNode;
    const configured = listIn(this.container, 'subscription');
    this.subscriptions = (previous?.subscriptions ?? PlannedSubscriptions.NONE).following(
      configured,
      (entry) => this.plan(list, entry),
      previous !== undefined && !this.onlyAddsTo(previous),
    );
  }

  get envelope(): boolean {
    return this.settings[`${ENVELOPE}enable-notification-envelope`] === true;
  }

  get instances(): readonly JsonObject[] {
    return ((this.settings[INSTANCES] as JsonObject | undefined)?.['receiver-instance'] ??
      []) as readonly JsonObject[];
  }

  namedFilters({ list }: FilterForm): EntryList {
    return listIn(this.control[FILTERS], list);
  }

  namedFilter(form: FilterForm, name: string): JsonObject | undefined {
    const entry = this.namedFilters(form).get(encodeKey(name));
    const filters = this.model.schema.root.byName.get(FILTERS) as InnerNode;
    return entry && treeToJson(filters.byName.get(form.list) as InnerNode, entry.data);
  }

  /** Whether every named filter and receiver instance of the other plan is still the same. */
  private onlyAddsTo(previous: Plan): boolean {
    const lists = [
      (plan: Plan) => listIn(plan.container[INSTANCES], 'receiver-instance'),
      ...FILTER_FORMS.map((form) => (plan: Plan) => plan.namedFilters(form)),
    ];
    return lists.every((of) => changedKeys(of(this), of(previous)).every((key) => !of(previous).get(key)));
  }

  private plan(list: InnerNode, entry: Entry): Planned {
    const parameters = treeToJson(list, entry.data);
    return new Planned(
      entry,
      parameters,
      orProblem(() => this.service(parameters)),
    );
  }

  private service(parameters: JsonObject): Service {
    const { transport = `${UDP_NOTIF}udp-notif` } = parameters;
    if (transport !== `${UDP_NOTIF}udp-notif`) {
      throw new DataError('invalid-value', `the transport ${JSON.stringify(transport)} is not supported`);
    }
    const terms = readTerms(this, { ...parameters, transport });
    if (terms.dscp !== 0 && !this.model.transport.dscp) {
      throw new SubscriptionError(`${SN}dscp-unavailable`, 'the transport cannot set DSCP on this system');
    }
    const receivers = receiversOf(parameters);
    if (receivers.length === 0)
      throw new DataError('missing-element', 'a configured subscription needs a receiver');
    return {
      terms,
      endpoints: new Map(receivers.map((each) => [each.name as string, this.endpoint(each, parameters)])),
    };
  }

  private endpoint(receiver: JsonObject, parameters: JsonObject): Endpoint {
    const name = receiver[`${RECEIVERS}receiver-instance-ref`];
    const instance = this.instances.find((each) => each.name === name);
    if (instance) return readEndpoint(instance, parameters);
    throw name === undefined
      ? new DataError(
          'missing-element',
          `receiver ${JSON.stringify(receiver.name)} needs '${RECEIVERS}receiver-instance-ref'`,
        )
      : new DataError('data-missing', `there is no receiver instance ${JSON.stringify(name)}`);
  }
}

function listIn(container: unknown, name: string): EntryList {
  return ((container as DataObject | undefined)?.[name] as EntryList | undefined) ?? NO_ENTRIES;
}

export function receiversOf(parameters: JsonObject): readonly JsonObject[] {
  return ((parameters.receivers as JsonObject | undefined)?.receiver ?? []) as readonly JsonObject[];
}

export function orProblem<Result>(attempt: () => Result): Result | Problem {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof SubscriptionError || error instanceof DataError) return error;
    throw error;
  }
}
