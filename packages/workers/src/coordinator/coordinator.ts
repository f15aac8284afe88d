import { readCell } from '@yangcast/common';
import { RECEIVER_STATES, ReceiverCell } from './cells.js';
import type { Notice, OpenCommand, ReceiverCommand, ReceiverSpec } from './commands.js';
import { Connection } from './connection.js';
import type { CoordinatorContext, CoordinatorSettings } from './context.js';
import { DeviceReceivers, type DeviceEvents } from './device-receivers.js';
import { Egress, type EgressHost } from './egress/egress.js';
import type { TransportSession } from './egress/message.js';
import { LateReceivers } from './late-receivers.js';
import { Receiver } from './receiver.js';
import type { FeedSource } from './source.js';
import type { Terms } from './terms.js';

/** How long a close waits for paced updates to leave, before it drops them. */
const CLOSE_GRACE_MS = 5000;

export interface CoordinatorHost extends EgressHost {
  readonly settings: CoordinatorSettings;
  /** Asked for a device's first receiver. */
  sourceOf(spec: ReceiverSpec): FeedSource;
  notify(notice: Notice): void;
  /** A receiver's machine has reached its end. Messages may still wait. */
  ended?(receiver: number): void;
}

/**
 * Runs receivers: their lifecycles, their queues, and the QoS order and pace in which their messages leave. Each
 * worker has one for the configured subscriptions of its devices, and the host has one for all that must end there.
 */
export class Coordinator {
  readonly egress: Egress;
  private readonly context: CoordinatorContext;
  private readonly devices = new Map<number, DeviceReceivers>();
  private readonly receivers = new Map<number, Receiver>();

  constructor(private readonly host: CoordinatorHost) {
    const { settings, clock, transport, totals } = host;
    const egress = (this.egress = new Egress(host));
    const late = new LateReceivers(clock);
    this.context = {
      settings,
      clock,
      transport,
      totals,
      egress,
      late,
      notify: (notice) => host.notify(notice),
    };
  }

  execute(command: ReceiverCommand): void {
    if ('spec' in command) return this.openConfigured(command);
    const receiver = this.receivers.get(command.id);
    if (!receiver) return;
    if (command.type === 'revise') return receiver.revise(command.terms);
    if (command.type === 'interrupt') return receiver.interrupt();
    receiver.handle(command.type, 'reason' in command ? command.reason : undefined);
    const { session } = receiver.queue;
    if (command.type === 'reset' && session instanceof Connection) session.connect(receiver);
  }

  /** The caller drives the receiver of a dynamic subscription itself. */
  open(spec: ReceiverSpec, session: TransportSession, terms: Terms, recovered = false): Receiver {
    const device = this.deviceOf(spec);
    const receiver = new Receiver(device, spec, session, terms, recovered);
    this.receivers.set(spec.id, receiver);
    device.add(receiver);
    return receiver;
  }

  /** The first step of a close: lets what waits leave, for a while. */
  async drain(): Promise<void> {
    for (const { queue } of this.receivers.values()) this.egress.offer(queue);
    await withinGrace(this.egress.drained());
  }

  /** Drops the updates that are left, and sends the state notifications. `sent` resolves when those have left. */
  async close(sent = (): Promise<void> => this.egress.drained()): Promise<void> {
    for (const receiver of this.receivers.values()) receiver.dropUpdates();
    this.egress.stopPacing();
    await withinGrace(sent());
    for (const receiver of [...this.receivers.values()]) receiver.abandon('ended');
  }

  private openConfigured({ type, spec, connection: connectionSpec, terms }: OpenCommand): void {
    const recovered = type === 'recover';
    const wasActive = RECEIVER_STATES[readCell(spec.row, ReceiverCell.state)] === 'active';
    const connection = this.deviceOf(spec).connectionTo(connectionSpec);
    connection.join(this.open(spec, connection, terms, recovered), recovered && wasActive);
  }

  private deviceOf(spec: ReceiverSpec): DeviceReceivers {
    let device = this.devices.get(spec.device.id);
    if (!device) {
      device = new DeviceReceivers(this.context, spec.device, this.host.sourceOf(spec), this.deviceEvents);
      this.devices.set(spec.device.id, device);
    }
    return device;
  }

  private readonly deviceEvents: DeviceEvents = {
    ended: ({ spec }) => this.host.ended?.(spec.id),
    retired: ({ spec: { id, device } }) => {
      this.receivers.delete(id);
      if (this.devices.get(device.id)?.empty) this.devices.delete(device.id);
      this.host.notify({ type: 'retired', receiver: id });
    },
  };
}

async function withinGrace(work: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_GRACE_MS)))]);
  clearTimeout(timer);
}
