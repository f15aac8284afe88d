import type { JsonText, LogState } from '../protocol/commands.js';
import type { Account, DropCause } from './account.js';
import type { ReceiverSpec } from './commands.js';
import type { CoordinatorContext } from './context.js';
import { Message, type MessageFormat } from './egress/message.js';
import type { ReceiverQueue } from './egress/receiver-queue.js';
import { formatTime } from './framing/index.js';
import type { FeedSource } from './source.js';
import { stateNotificationBody, type StateNotification } from './state-notifications.js';

/** Puts a receiver's state notifications between its updates, where RFC 8639 §2.7 wants them. */
export class Announcer {
  /** Those that have not reached the queue yet. */
  pending = 0;
  private cancelled: { readonly cause: DropCause; count: number } | undefined = undefined;

  constructor(
    private readonly owner: {
      readonly context: CoordinatorContext;
      readonly spec: ReceiverSpec;
      readonly source: FeedSource;
      readonly queue: ReceiverQueue;
      readonly account: Account;
      checkRetired(): void;
    },
  ) {}

  /**
   * Queues a notification behind all that the shard has made so far, and before all that it makes next. With
   * `replayOf`, it tells where the replay of that stream begins (RFC 8639 §2.5.6).
   */
  announce(
    format: MessageFormat,
    name: StateNotification,
    members: JsonText,
    replayOf?: { readonly stream: string; readonly afterSerial: number },
  ): void {
    const { source, context, account, spec } = this.owner;
    const { schema } = source;
    const { wallTime, wallOffset } = context.clock;
    this.pending++;
    source.send(
      replayOf === undefined ? { type: 'barrier' } : { type: 'log-state', ...replayOf },
      (_error, log) => {
        this.pending--;
        if (this.cancelled && this.cancelled.count-- > 0) {
          account.noteMissed(this.cancelled.cause);
          this.owner.checkRetired();
          return;
        }
        const text = log
          ? withReplayTimes(members, log as LogState, wallOffset + spec.device.clockSkew)
          : members;
        this.enqueue(format, wallTime, stateNotificationBody(schema, format.encoding, name, text));
      },
    );
  }

  /** For a notification that the shard's own output has just called for. */
  announceNow(format: MessageFormat, name: StateNotification, members: JsonText): void {
    const { source, context } = this.owner;
    const body = stateNotificationBody(source.schema, format.encoding, name, members);
    this.enqueue(format, context.clock.wallTime, body);
  }

  /** The pending ones will not be queued: nobody is left to hear them. */
  cancel(cause: DropCause): void {
    this.cancelled = { cause, count: this.pending };
  }

  private enqueue(format: MessageFormat, eventTime: number, body: Uint8Array): void {
    const { context, queue, account } = this.owner;
    const message = new Message('event', format, eventTime, [body]);
    message.announces = true;
    account.noteGenerated();
    context.egress.enqueue(queue, message);
  }
}

function withReplayTimes(members: JsonText, { createdAt, agedAt }: LogState, wallOffset: number): JsonText {
  return JSON.stringify({
    ...(JSON.parse(members) as object),
    'replay-start-time': formatTime((agedAt ?? createdAt) + wallOffset),
    'replay-previous-event-time': agedAt === undefined ? undefined : formatTime(agedAt + wallOffset),
  });
}
