import type { Subscription } from '@yangcast/engine';
import { ProtocolError } from '../protocol-error.js';
import type { Wire } from './wire.js';

/** The RPC that made a subscription: that of RFC 8639, or that of RFC 5277. */
export type Origin = 'establish-subscription' | 'create-subscription';

/** Changes a subscription's messages on their way out. */
type Translate = (message: Uint8Array, eventTime: number) => Uint8Array | string;

/** The subscriptions that share one session's channel, and so its backpressure. */
export class SessionSubscriptions {
  private readonly origins = new Map<Subscription, Origin>();

  constructor(
    private readonly wire: Wire,
    private readonly onSent: () => void,
  ) {
    wire.onRoom = () => {
      for (const subscription of this.origins.keys()) subscription.wake();
    };
  }

  /** RFC 8640 §3 forbids both kinds on one session, and RFC 5277 §6.5 a second of its kind. */
  checkRoomFor(origin: Origin): void {
    const present = [...this.origins].find(([{ state }]) => state !== 'ended')?.[1];
    if (present === undefined || (present === origin && origin === 'establish-subscription')) return;
    const tag = present === origin ? 'operation-failed' : 'operation-not-supported';
    throw new ProtocolError(
      tag,
      `this session has a subscription from ${present}; open another for ${origin}`,
    );
  }

  start(subscription: Subscription, origin: Origin, translate: Translate = (message) => message): void {
    const { wire, origins } = this;
    origins.set(subscription, origin);
    subscription.sendTo({
      get full() {
        return wire.full;
      },
      write: (message, eventTime) => {
        wire.send(translate(message, eventTime));
        this.onSent();
      },
      end: () => void origins.delete(subscription),
    });
  }
}
