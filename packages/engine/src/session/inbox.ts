import { formatTime } from '@yangcast/workers';
import type { Encoding } from '@yangcast/yang';
import type { MessageSink, Notification } from '../api/session.js';

/** Small, so that a slow reader's backlog waits in the publisher, where QoS and the queue limits apply. */
const CAPACITY_BYTES = 256 << 10;

interface Letter {
  readonly bytes: Uint8Array;
  readonly eventTime: number;
  next: Letter | undefined;
}

const utf8 = new TextDecoder();

/** The sink behind a subscription's iterator. */
export class Inbox implements MessageSink {
  private head: Letter | undefined = undefined;
  private tail: Letter | undefined = undefined;
  private bytes = 0;
  private ended = false;
  private readers: (() => void)[] = [];

  constructor(
    private readonly encoding: Encoding,
    private readonly onRoom: () => void,
  ) {}

  get full(): boolean {
    return this.bytes >= CAPACITY_BYTES;
  }

  write(bytes: Uint8Array, eventTime: number): void {
    const letter: Letter = { bytes, eventTime, next: undefined };
    if (this.tail) this.tail.next = letter;
    else this.head = letter;
    this.tail = letter;
    this.bytes += bytes.length;
    this.wakeReaders();
  }

  end(): void {
    this.ended = true;
    this.wakeReaders();
  }

  async next(): Promise<IteratorResult<Notification, undefined>> {
    while (!this.head && !this.ended) await new Promise<void>((resolve) => this.readers.push(resolve));
    const letter = this.take();
    if (!letter) return { done: true, value: undefined };
    const { bytes: payload, eventTime } = letter;
    const value =
      this.encoding === 'json'
        ? (JSON.parse(utf8.decode(payload)) as Notification)
        : { eventTime: formatTime(eventTime), payload };
    return { done: false, value };
  }

  /** Empties it, into another sink if one is given. */
  drain(into?: MessageSink): void {
    for (let letter = this.take(); letter; letter = this.take()) into?.write(letter.bytes, letter.eventTime);
  }

  private take(): Letter | undefined {
    const { head, full } = this;
    if (!head) return undefined;
    this.head = head.next;
    if (!this.head) this.tail = undefined;
    this.bytes -= head.bytes.length;
    if (full && !this.full) this.onRoom();
    return head;
  }

  private wakeReaders(): void {
    if (this.readers.length > 0) for (const wake of this.readers.splice(0)) wake();
  }
}
