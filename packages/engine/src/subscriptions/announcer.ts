import type { JsonText, LogState } from '@yangcast/workers';
import type { DropCause } from '../api/stats.js';
import type { DeviceCore } from '../device/device-core.js';
import type { Flow } from '../egress/flow.js';
import { Message, type Dress } from '../egress/message.js';
import { formatTime } from '../framing/index.js';
import type { Account } from '../ledger.js';
import { stateNotificationBody, type StateNotification } from './state-notifications.js';

/** Puts a receiver's state notifications between its updates, where RFC 8639 §2.7 wants them. */
export class Announcer {
  /** Those that have not reached the queue yet. */
  pending = 0;
  private cancelled: { readonly cause: DropCause; count: number } | undefined = undefined;

  constructor(
    private readonly owner: {
      readonly device: DeviceCore;
      readonly flow: Flow;
      readonly account: Account;
      checkRetired(): void;
    },
  ) {}

  /**
   * Queues a notification behind all that the shard has made so far, and before all that it makes next. With
   * `replayOf`, it tells where that stream's log begins (RFC 8639 §2.5.6).
   */
  announce(dress: Dress, name: StateNotification, members: JsonText, replayOf?: string): void {
    const { device } = this.owner;
    const { model } = device;
    const { wallTime, wallOffset } = device.services.agenda;
    this.pending++;
    device.port.send(
      replayOf === undefined ? { type: 'barrier' } : { type: 'log-state', stream: replayOf },
      (_error, log) => {
        this.pending--;
        if (this.cancelled && this.cancelled.count-- > 0) {
          this.owner.account.noteMissed(this.cancelled.cause);
          this.owner.checkRetired();
          return;
        }
        const text = log ? withReplayTimes(members, log as LogState, wallOffset) : members;
        this.queue(dress, wallTime, stateNotificationBody(model.schema, dress.encoding, name, text));
      },
    );
  }

  /** For a notification that the shard's own output has just called for. */
  announceNow(dress: Dress, name: StateNotification, members: JsonText): void {
    const { model, services } = this.owner.device;
    this.queue(
      dress,
      services.agenda.wallTime,
      stateNotificationBody(model.schema, dress.encoding, name, members),
    );
  }

  /** The pending ones will not be queued: nobody is left to hear them. */
  cancel(cause: DropCause): void {
    this.cancelled = { cause, count: this.pending };
  }

  private queue(dress: Dress, eventTime: number, body: Uint8Array): void {
    const { device, flow, account } = this.owner;
    const message = new Message('event', dress, eventTime, [body]);
    message.announces = true;
    account.noteGenerated();
    device.services.egress.enqueue(flow, message);
  }
}

function withReplayTimes(members: JsonText, { createdAt, agedAt }: LogState, wallOffset: number): JsonText {
  return JSON.stringify({
    ...(JSON.parse(members) as object),
    'replay-start-time': formatTime((agedAt ?? createdAt) + wallOffset),
    'replay-previous-event-time': agedAt === undefined ? undefined : formatTime(agedAt + wallOffset),
  });
}
