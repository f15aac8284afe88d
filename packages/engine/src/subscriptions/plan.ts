import { FILTERS, SUBSCRIPTIONS } from '@yangcast/workers';
import {
  DataError,
  EMPTY_OBJECT,
  treeToJson,
  type DataObject,
  type Entry,
  type EntryList,
  type InnerNode,
  type JsonObject,
} from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import type { LimitSettings } from '../settings.js';
import { readEndpoint, type Endpoint } from './endpoint.js';
import { ENVELOPE, RECEIVERS, SN, UDP_NOTIF } from './names.js';
import { readTerms, type Terms, type TermsContext } from './terms.js';

export type Problem = SubscriptionError | DataError;

export interface Service {
  readonly terms: Terms;
  /** By receiver name. */
  readonly endpoints: ReadonlyMap<string, Endpoint>;
}

/** A configured subscription, and either how to serve it or why it cannot be served. */
export interface Planned {
  readonly entry: Entry;
  readonly parameters: JsonObject;
  readonly outcome: Service | Problem;
}

const INSTANCES = `${RECEIVERS}receiver-instances`;

/** What the publisher's own configuration asks for. It is immutable, so devices of one template share it. */
export class Plan implements TermsContext {
  readonly namedFilters: JsonObject;
  /** The `subscriptions` container, without its list of subscriptions. */
  readonly settings: JsonObject;
  readonly subscriptions = new Map<number, Planned>();
  private readonly container: DataObject;

  /** `control` is the running datastore, cut down to the control nodes. What `previous` has worked out is kept. */
  constructor(
    readonly model: LoadedModel,
    readonly limits: LimitSettings,
    readonly control: DataObject,
    previous?: Plan,
  ) {
    const { byName } = model.schema.root;
    const node = byName.get(SUBSCRIPTIONS) as InnerNode;
    this.container = (control[SUBSCRIPTIONS] as DataObject | undefined) ?? EMPTY_OBJECT;
    this.namedFilters = treeToJson(
      byName.get(FILTERS) as InnerNode,
      (control[FILTERS] as DataObject | undefined) ?? EMPTY_OBJECT,
    );
    this.settings = treeToJson(node, { ...this.container, subscription: undefined });

    const sameSurroundings =
      previous?.control[FILTERS] === control[FILTERS] &&
      previous?.container[INSTANCES] === this.container[INSTANCES];
    for (const entry of (this.container.subscription as EntryList | undefined) ?? []) {
      const id = Number(entry.key);
      const known = sameSurroundings ? previous?.subscriptions.get(id) : undefined;
      this.subscriptions.set(
        id,
        known?.entry === entry ? known : this.plan(node.byName.get('subscription') as InnerNode, entry),
      );
    }
  }

  get envelope(): boolean {
    return this.settings[`${ENVELOPE}enable-notification-envelope`] === true;
  }

  get instances(): readonly JsonObject[] {
    return ((this.settings[INSTANCES] as JsonObject | undefined)?.['receiver-instance'] ??
      []) as readonly JsonObject[];
  }

  private plan(list: InnerNode, entry: Entry): Planned {
    const parameters = treeToJson(list, entry.data);
    return { entry, parameters, outcome: orProblem(() => this.service(parameters)) };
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
