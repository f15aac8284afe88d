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
  sequence = 0;
  blocked = true;
  private receivers: readonly Receiver[] = [];
  /** Those that have left, and whose last messages the transport may yet report lost. */
  private leaving: readonly Account[] = [];
  /** The subscriptions whose message the last failure cut off, and which the queue has counted as dropped. */
  private cutOff: Set<number> | undefined = undefined;
  private channel: Channel | undefined = undefined;
  private retry: Timer | undefined = undefined;
  private outage: { readonly since: number; lastFailure: number; pause: number } | undefined = undefined;

  constructor(
    private readonly device: DeviceCore,
    readonly endpoint: Endpoint,
    readonly publisherId: number,
  ) {}

  get idle(): boolean {
    return this.receivers.length === 0;
  }

  get maxBodyBytes(): number {
    const { maxMessageBytes } = this.device.services.settings.egress;
    const limit = Math.min(maxMessageBytes, this.channel?.maxMessageSize ?? Infinity);
    return Math.max(limit - HEADER_BYTES - this.device.name.length, limit / 2);
  }

  join(receiver: Receiver): void {
    this.receivers = [...this.receivers, receiver];
    this.connect(receiver);
  }

  /** Starts a receiver in `connecting` as soon as the channel is up. */
  connect(receiver: Receiver): void {
    if (!this.blocked) {
      receiver.handle('connect');
    } else if (!this.channel) {
      this.outage = undefined;
      this.open();
    }
  }

  leave(receiver: Receiver): void {
    this.receivers = this.receivers.filter((each) => each !== receiver);
    this.leaving = [receiver.account, ...this.leaving.slice(0, 15)];
    if (this.idle) this.close();
  }

  send(parts: readonly Uint8Array[], { dress, size }: Message, budget: number): Transmission | undefined {
    if (size > SAFE_MESSAGE_BYTES && this.device.services.settings.egress.maxMessageBytes === Infinity) {
      this.device.services.warnOnce(
        `a message is larger than ${SAFE_MESSAGE_BYTES} bytes, which some collectors drop; a message size limit splits such updates`,
      );
    }
    try {
      return this.channel?.send(parts, dress.encoding, dress.dscp, budget, dress.subscriptionId);
    } catch (error) {
      const { channel } = this;
      queueMicrotask(() => this.lost(channel, dress.subscriptionId, error));
      return undefined;
    }
  }

  private open(): void {
    const { address, services } = this.device;
    const { options } = this.endpoint;
    services.agenda.cancel(this.retry);
    try {
      const channel: Channel = services.transport.open({
        ...options,
        localAddress: options.localAddress ?? (options.sourceInterface === undefined ? address : undefined),
        publisherId: this.publisherId,
        onUp: () => {
          if (channel === this.channel) this.up();
        },
        onDown: (error) => {
          if (channel === this.channel) this.down(error);
        },
        onLost: ({ tag, cause }) => this.lost(channel, tag, cause),
      });
      this.channel = channel;
    } catch (error) {
      this.down(error);
      return;
    }
    if (this.channel.up !== false) this.up();
  }

  private up(): void {
    this.blocked = false;
    for (const receiver of this.receivers) receiver.handle('connect');
  }

  private lost(channel: Channel | undefined, subscription: number, cause: unknown): void {
    const accounts = [...this.receivers.map(({ account }) => account), ...this.leaving];
    // A loss must be told (RFC 8641 §3.4), and a fresh subscription-started tells it.
    if (channel === this.channel) this.down(cause);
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
    this.channel?.close?.();
    this.channel = undefined;
  }
}
