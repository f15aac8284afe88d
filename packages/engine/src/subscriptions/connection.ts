import type { Transmission } from '@yangcast/transport-udp';
import type { Timer } from '@yangcast/workers';
import type { Channel } from '../api/transport.js';
import type { DeviceCore } from '../device/device-core.js';
import type { Message, Outlet } from '../egress/message.js';
import { asError } from '../errors.js';
import type { Account } from '../ledger.js';
import type { Endpoint } from './endpoint.js';
import type { Receiver } from './receiver.js';

/** Room for the notification header, which the coordinator adds to a body. */
const HEADER_BYTES = 512;
/** pmacct's library fails above this, and the UDP-notif draft advises less than about twice as much. */
const SAFE_MESSAGE_BYTES = 65_535;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 30_000;

/** The channel from one device to one receiver instance, kept up for the receivers that share it. */
export class Connection implements Outlet {
  /** By agent, as are the channels: there is one, unless the device is distributed. */
  private readonly sequences = [0];
  blocked = true;
  private receivers: readonly Receiver[] = [];
  /** Those that have left, and whose last messages the transport may yet report lost. */
  private leaving: readonly Account[] = [];
  /** The subscriptions whose message the last failure cut off, and which the queue has counted as dropped. */
  private cutOff: Set<number> | undefined = undefined;
  private channels: readonly Channel[] | undefined = undefined;
  private retry: Timer | undefined = undefined;
  private outage: { readonly since: number; lastFailure: number; pause: number } | undefined = undefined;

  constructor(
    private readonly device: DeviceCore,
    readonly endpoint: Endpoint,
    private readonly publisherIds: readonly number[],
  ) {}

  get publisherId(): number | undefined {
    return this.publisherIds[0];
  }

  get agentIds(): readonly number[] | undefined {
    return this.device.port.distributed ? this.publisherIds : undefined;
  }

  get idle(): boolean {
    return this.receivers.length === 0;
  }

  get maxBodyBytes(): number {
    const { maxMessageBytes } = this.device.services.settings.egress;
    const limit = Math.min(maxMessageBytes, this.channels?.[0]?.maxMessageSize ?? Infinity);
    return Math.max(limit - HEADER_BYTES - this.device.name.length, limit / 2);
  }

  join(receiver: Receiver): void {
    this.receivers = this.receivers.concat(receiver);
    this.connect(receiver);
  }

  /** Starts a receiver in `connecting` as soon as the channel is up. */
  connect(receiver: Receiver): void {
    if (!this.blocked) {
      receiver.handle('connect');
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
    return (this.sequences[agent] = ((this.sequences[agent] ?? 0) + 1) >>> 0);
  }

  send(
    parts: readonly Uint8Array[],
    { dress, size, agent }: Message,
    budget: number,
  ): Transmission | undefined {
    if (size > SAFE_MESSAGE_BYTES && this.device.services.settings.egress.maxMessageBytes === Infinity) {
      this.device.services.warnOnce(
        `a message is larger than ${SAFE_MESSAGE_BYTES} bytes, which some collectors drop; a message size limit splits such updates`,
      );
    }
    try {
      return this.channels?.[agent]?.send(parts, dress.encoding, dress.dscp, budget, dress.subscriptionId);
    } catch (error) {
      const { channels } = this;
      queueMicrotask(() => this.lost(channels, dress.subscriptionId, error));
      return undefined;
    }
  }

  private open(): void {
    const { address, services } = this.device;
    const { options } = this.endpoint;
    services.agenda.cancel(this.retry);
    const channels: Channel[] = [];
    let opening = this.publisherIds.length;
    const onUp = (): void => {
      if (--opening === 0 && channels === this.channels) this.up();
    };
    this.channels = channels;
    try {
      for (const publisherId of this.publisherIds) {
        const channel = services.transport.open({
          // With the spread first, V8 would give each of these objects a hidden class of its own.
          publisherId,
          ...options,
          localAddress: options.localAddress ?? (options.sourceInterface === undefined ? address : undefined),
          onUp,
          onDown: (error) => {
            if (channels === this.channels) this.down(error);
          },
          onLost: ({ tag, cause }) => this.lost(channels, tag, cause),
        });
        channels.push(channel);
      }
    } catch (error) {
      this.down(error);
      return;
    }
    for (const channel of channels) if (channel.up !== false) onUp();
  }

  private up(): void {
    this.blocked = false;
    for (const receiver of this.receivers) receiver.handle('connect');
  }

  private lost(channels: readonly Channel[] | undefined, subscription: number, cause: unknown): void {
    const accounts = [...this.receivers.map(({ account }) => account), ...this.leaving];
    // A loss must be told (RFC 8641 §3.4), and a fresh subscription-started tells it.
    if (channels === this.channels) this.down(cause);
    if (this.cutOff?.delete(subscription)) return;
    accounts.find((account) => account.subscription === subscription && account.sent > 0)?.noteLost();
  }

  private down(cause: unknown): void {
    const { agenda, settings } = this.device.services;
    const { remoteAddress, remotePort } = this.endpoint.options;
    const { now } = agenda;
    const cutOff = this.receivers.filter(({ flow }) => flow.transmission?.remaining === 0);
    this.cutOff = new Set(cutOff.map(({ account }) => account.subscription));
    this.close();
    this.device.services.warnOnce(
      `cannot send to ${remoteAddress} port ${remotePort}: ${asError(cause).message}`,
    );

    if (!this.outage || now - this.outage.lastFailure > 2 * LONGEST_RETRY_MS) {
      this.outage = { since: now, lastFailure: now, pause: FIRST_RETRY_MS };
    }
    const { outage } = this;
    const givenUp = now - outage.since >= settings.limits.connectTimeout;
    for (const receiver of this.receivers) {
      receiver.handle('transportLoss', undefined, 'transport');
      receiver.abandon('transport');
      if (givenUp) receiver.handle('timeout');
    }
    if (!givenUp && !this.idle) this.retry = agenda.after(outage.pause, () => this.open());
    outage.lastFailure = now;
    outage.pause = Math.min(2 * outage.pause, LONGEST_RETRY_MS);
  }

  private close(): void {
    this.blocked = true;
    this.device.services.agenda.cancel(this.retry);
    for (const channel of this.channels ?? []) channel.close?.();
    this.channels = undefined;
  }
}
