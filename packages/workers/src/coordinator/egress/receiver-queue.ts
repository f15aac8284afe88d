import type { Transmission } from '@yangcast/transport-udp';
import type { Message, TransportSession } from './message.js';
import type { DeviceQueues, Schedulable, Siblings } from './scheduler.js';

export interface QueueOwner {
  /** The message has left in full. `bytes` counts its header too. */
  sent(message: Message, bytes: number): void;
}

/** The messages that wait for one receiver of one subscription, in order (RFC 8641 §3.11.1). */
export class ReceiverQueue implements Schedulable<ReceiverQueue> {
  weight = 16;
  parent: ReceiverQueue | undefined = undefined;
  dependants: Siblings<ReceiverQueue> | undefined = undefined;
  cycle: readonly ReceiverQueue[] | undefined = undefined;
  /** Waits for the last messages of the receiver that it replaces. */
  held = false;
  head: Message | undefined = undefined;
  bytes = 0;
  /** The part of `bytes` that is changes and events, which a slower writer would relieve. */
  writtenBytes = 0;
  /** The rest of the head, where it has begun to leave, and its whole size. */
  transmission: Transmission | undefined = undefined;
  transmissionBytes = 0;
  heapIndex = -1;
  startTag = 0;
  rank = 0;
  since = 0;
  private tail: Message | undefined = undefined;

  constructor(
    readonly device: DeviceQueues<ReceiverQueue>,
    readonly session: TransportSession,
    readonly owner: QueueOwner,
  ) {}

  get servable(): boolean {
    return this.head !== undefined && this.head.ready && !this.held && !this.session.blocked;
  }

  get dscp(): number {
    return this.head?.format.dscp ?? 0;
  }

  get order(): number {
    return this.head?.order ?? Infinity;
  }

  /** Adds at the end, or right behind another message of this queue. */
  push(message: Message, behind = this.tail): void {
    if (behind) {
      message.next = behind.next;
      behind.next = message;
    } else {
      this.head = message;
    }
    if (behind === this.tail) this.tail = message;
    this.bytes += message.size;
  }

  shift(): void {
    const { head } = this;
    if (!head) return;
    this.head = head.next;
    head.next = undefined;
    if (!this.head) this.tail = undefined;
    this.bytes -= head.size;
    this.transmission = undefined;
  }

  /** Takes out the messages that pass the test, and returns them. */
  extract(test: (message: Message) => boolean): Message[] {
    const { head, transmission } = this;
    const all: Message[] = [];
    while (this.head) {
      all.push(this.head);
      this.shift();
    }
    const extracted: Message[] = [];
    for (const message of all) {
      if (!test(message)) this.push(message);
      else extracted.push(message);
    }
    if (extracted[0] !== head) this.transmission = transmission;
    return extracted;
  }
}
