import type { ConnectionSpec, DeviceIdentity } from './commands.js';
import { Connection } from './connection.js';
import type { CoordinatorContext } from './context.js';
import type { ReceiverQueue } from './egress/receiver-queue.js';
import { DeviceQueues } from './egress/scheduler.js';
import type { Receiver, ReceiverOwner } from './receiver.js';
import type { FeedSource } from './source.js';

export interface DeviceEvents {
  ended(receiver: Receiver): void;
  retired(receiver: Receiver): void;
}

/** The receivers of one device, and what lies between them: shared connections, dependencies and successors. */
export class DeviceReceivers implements ReceiverOwner {
  readonly queues: DeviceQueues<ReceiverQueue>;
  /** Oldest first, until their last messages have left. */
  private readonly receivers = new Set<Receiver>();
  private connections: readonly Connection[] = [];
  /** By subscription and receiver name: those that have ended, oldest first, and perhaps the one that has not. */
  private successions: Map<string, Receiver[]> | undefined = undefined;
  private hasDependencies = false;
  private linking = false;

  constructor(
    readonly context: CoordinatorContext,
    private readonly identity: DeviceIdentity,
    readonly source: FeedSource,
    private readonly events: DeviceEvents,
  ) {
    this.queues = new DeviceQueues(identity.id);
  }

  get empty(): boolean {
    return this.receivers.size === 0;
  }

  connectionTo(spec: ConnectionSpec): Connection {
    const publisherId = spec.agents[0]?.publisherId;
    const known = this.connections.find((each) => each.spec.agents[0]?.publisherId === publisherId);
    const connection = known ?? new Connection(this.context, this.identity, spec);
    if (!known) this.connections = this.connections.concat(connection);
    return connection;
  }

  /** A receiver waits for the one that it replaces, or its subscription-started could overtake that one's end. */
  add(receiver: Receiver): void {
    this.receivers.add(receiver);
    const line = this.successions?.get(keyOf(receiver));
    line?.push(receiver);
    receiver.queue.held = line !== undefined;
    this.revised(receiver);
  }

  revised({ terms }: Receiver): void {
    this.hasDependencies ||= terms.dependency !== undefined;
    if (!this.hasDependencies || this.linking) return;
    this.linking = true;
    this.context.egress.beforePump.push(() => this.linkDependencies());
  }

  ended(receiver: Receiver): void {
    const key = keyOf(receiver);
    if (receiver.spec.connection && !this.successions?.has(key))
      (this.successions ??= new Map()).set(key, [receiver]);
    this.revised(receiver);
    this.events.ended(receiver);
  }

  retired(receiver: Receiver): void {
    const { session } = receiver.queue;
    this.receivers.delete(receiver);
    receiver.queue.cycle = undefined;
    if (session instanceof Connection) {
      this.admitSuccessor(receiver);
      session.leave(receiver);
      if (session.idle) this.connections = this.connections.filter((each) => each !== session);
    }
    this.events.retired(receiver);
  }

  private admitSuccessor(receiver: Receiver): void {
    const key = keyOf(receiver);
    const line = this.successions?.get(key)?.filter((each) => each !== receiver) ?? [];
    const [next] = line;
    if (next?.state === 'ended') this.successions?.set(key, line);
    else this.successions?.delete(key);
    if (!next) return;
    next.queue.held = false;
    this.context.egress.offer(next.queue);
  }

  /**
   * RFC 8639 §2.3: a dependency holds within one DSCP value, and ends with its parent. Where the parent has several
   * receivers, a dependant waits for the one on its own connection.
   */
  private linkDependencies(): void {
    this.linking = false;
    const bySubscription = new Map<number | undefined, Receiver[]>();
    for (const receiver of this.receivers) {
      const { subscription } = receiver.spec;
      if (receiver.state !== 'ended')
        bySubscription.set(subscription, (bySubscription.get(subscription) ?? []).concat(receiver));
    }
    const parents = new Map<ReceiverQueue, ReceiverQueue | undefined>();
    for (const { queue, terms } of this.receivers) {
      const all = bySubscription.get(terms.dependency)?.filter((each) => each.terms.dscp === terms.dscp);
      parents.set(queue, (all?.find((each) => each.queue.session === queue.session) ?? all?.[0])?.queue);
    }
    this.context.egress.scheduler.link([...parents.keys()], (queue) => parents.get(queue));
  }
}

function keyOf({ spec }: Receiver): string {
  return `${spec.subscription} ${spec.name}`;
}
