import { asError, readCell, writeCell, type Timer } from '@yangcast/common';
import type { Transmission } from '@yangcast/transport-udp';
import type { Account } from './account.js';
import { PublisherIdWord } from './cells.js';
import type { ConnectionSpec, DeviceIdentity } from './commands.js';
import type { CoordinatorContext } from './context.js';
import type { Message, TransportSession } from './egress/message.js';
import type { Receiver } from './receiver.js';
import type { Channel } from './transport.js';

/** Room for the notification header, which the coordinator adds to a body. */
const HEADER_BYTES = 512;
/** pmacct's library fails above this, and the UDP-notif draft advises less than about twice as much. */
const SAFE_MESSAGE_BYTES = 65_535;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 30_000;

/** A source interface brings its own address. */
export function localAddressOf(
  options: ConnectionSpec['options'],
  device: DeviceIdentity,
): string | undefined {
  return options.localAddress ?? (options.sourceInterface === undefined ? device.address : undefined);
}

/** The channel from one device to one receiver instance, kept up for the receivers that share it. */
export class Connection implements TransportSession {
  readonly agentIds: readonly number[] | undefined;
  blocked = true;
  private receivers: readonly Receiver[] = [];
  /** Those that have left, and whose last messages the transport may yet report lost. */
  private leaving: readonly Account[] = [];
  /** The subscriptions whose message the last failure cut off, and which the queue has counted as dropped. */
  private cutOff: Set<number> | undefined = undefined;
  /** By agent: there is one, unless the device is distributed. */
  private channels: readonly Channel[] | undefined = undefined;
  /** A receiver that may go on without subscription-started, if the channel is up at once. */
  private recovering: Receiver | undefined = undefined;
  private warnedOfSize = false;
  private retry: Timer | undefined = undefined;
  private outage: { readonly since: number; lastFailure: number; pause: number } | undefined = undefined;

  constructor(
    private readonly context: CoordinatorContext,
    private readonly device: DeviceIdentity,
    readonly spec: ConnectionSpec,
  ) {
    this.agentIds = spec.distributed ? spec.agents.map(({ publisherId }) => publisherId) : undefined;
  }

  get idle(): boolean {
    return this.receivers.length === 0;
  }

  get maxBodyBytes(): number {
    const { maxMessageBytes } = this.context.settings;
    const limit = Math.min(maxMessageBytes, this.channels?.[0]?.maxMessageSize ?? Infinity);
    return Math.max(limit - HEADER_BYTES - this.device.name.length, limit / 2);
  }

  join(receiver: Receiver, recovering: boolean): void {
    this.receivers = this.receivers.concat(receiver);
    this.recovering = recovering ? receiver : undefined;
    this.connect(receiver);
    this.recovering = undefined;
  }

  /** Starts a receiver in `connecting` as soon as the channel is up. */
  connect(receiver: Receiver): void {
    if (!this.blocked) {
      this.start(receiver);
    } else if (!this.channels) {
      this.outage = undefined;
      this.open();
    }
  }

  leave(receiver: Receiver): void {
    this.receivers = this.receivers.filter((each) => each !== receiver);
    this.leaving = [receiver.account, ...this.leaving.slice(0, 15)];
    if (this.idle) this.close();
  }

  nextSequence({ agent }: Message): number {
    const sequence = (readCell(this.spec.sequences, agent) + 1) >>> 0;
    writeCell(this.spec.sequences, agent, sequence);
    return sequence;
  }

  send(
    parts: readonly Uint8Array[],
    { format, size, agent }: Message,
    budget: number,
  ): Transmission | undefined {
    if (
      size > SAFE_MESSAGE_BYTES &&
      !this.warnedOfSize &&
      this.context.settings.maxMessageBytes === Infinity
    ) {
      this.warnedOfSize = true;
      this.warn(
        `a message is larger than ${SAFE_MESSAGE_BYTES} bytes, which some collectors drop; a message size limit splits such updates`,
      );
    }
    try {
      return this.channels?.[agent]?.send(parts, format.encoding, format.dscp, budget, format.subscriptionId);
    } catch (error) {
      const { channels } = this;
      queueMicrotask(() => this.lost(channels, format.subscriptionId, error));
      return undefined;
    }
  }

  private open(): void {
    const { clock, transport } = this.context;
    const { options, agents } = this.spec;
    clock.cancel(this.retry);
    const channels = new Array<Channel>(agents.length);
    let opening = agents.length;
    const onUp = (): void => {
      if (--opening === 0 && channels === this.channels) this.up();
    };
    this.channels = channels;
    try {
      for (const [agent, { publisherId, row }] of agents.entries()) {
        if (row) Atomics.add(row.page, row.at + PublisherIdWord.connections, 1);
        channels[agent] = transport.open({
          // With the spread first, V8 would give each of these objects a hidden class of its own.
          publisherId,
          ...options,
          localAddress: localAddressOf(options, this.device),
          messageIds: row,
          onUp,
          onDown: (error) => {
            if (channels === this.channels) this.down(error);
          },
          onLost: ({ messageId, tag, cause }) => {
            this.context.notify({ type: 'lost', publisherId, messageId });
            this.lost(channels, tag, cause);
          },
        });
      }
    } catch (error) {
      this.down(error);
      return;
    }
    for (const channel of channels) if (channel.up !== false) onUp();
  }

  private start(receiver: Receiver): void {
    receiver.handle(receiver === this.recovering ? 'recover' : 'connect');
  }

  private warn(message: string): void {
    this.context.notify({ type: 'warning', message, once: true });
  }

  private up(): void {
    this.blocked = false;
    for (const receiver of this.receivers) this.start(receiver);
  }

  private lost(channels: readonly Channel[] | undefined, subscription: number, cause: unknown): void {
    const accounts = [...this.receivers.map(({ account }) => account), ...this.leaving];
    // A loss must be told (RFC 8641 §3.4), and a fresh subscription-started tells it.
    if (channels === this.channels) this.down(cause);
    if (this.cutOff?.delete(subscription)) return;
    accounts.find((account) => account.subscription === subscription && account.sent > 0)?.noteLost();
  }

  private down(cause: unknown): void {
    const { clock, settings } = this.context;
    const { remoteAddress, remotePort } = this.spec.options;
    const { now } = clock;
    const cutOff = this.receivers.filter(({ queue }) => queue.transmission?.remaining === 0);
    this.cutOff = new Set(cutOff.map(({ account }) => account.subscription));
    this.close();
    this.warn(`cannot send to ${remoteAddress} port ${remotePort}: ${asError(cause).message}`);

    if (!this.outage || now - this.outage.lastFailure > 2 * LONGEST_RETRY_MS) {
      this.outage = { since: now, lastFailure: now, pause: FIRST_RETRY_MS };
    }
    const { outage } = this;
    const givenUp = now - outage.since >= settings.connectTimeout;
    for (const receiver of this.receivers) {
      receiver.handle('transportLoss', undefined, 'transport');
      receiver.abandon('transport');
      if (givenUp) receiver.handle('timeout');
    }
    if (!givenUp && !this.idle) this.retry = clock.after(outage.pause, () => this.open());
    outage.lastFailure = now;
    outage.pause = Math.min(2 * outage.pause, LONGEST_RETRY_MS);
  }

  private close(): void {
    this.blocked = true;
    this.context.clock.cancel(this.retry);
    // Unlike a loop, this passes over those that could not be opened.
    this.channels?.forEach((channel) => channel.close?.());
    this.channels = undefined;
  }
}
