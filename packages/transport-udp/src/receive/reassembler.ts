import { readHeader, type Header } from '../header.js';
import { Assembly } from './assembly.js';
import { IdSequence } from './id-sequence.js';
import type { ReassemblerOptions, ReassemblyStats } from './reassembly-contract.js';

interface Publisher {
  readonly sourceAddress: string;
  readonly publisherId: number;
  readonly ids: IdSequence;
  readonly unfinished: Map<number, Unfinished>;
  lastPort: number;
  lastTime: number;
  agedAt: number;
  /** Periodic messages are alike, so the last one's size is a good guess at the next one's. */
  expectedSize: number;
}

interface Unfinished {
  readonly publisher: Publisher;
  readonly assembly: Assembly;
  readonly deadline: number;
}

/** Turns datagrams into messages and keeps account of what is missing. It has no I/O and no clock. */
export class Reassembler {
  private readonly limits: Required<Omit<ReassemblerOptions, 'onMessage' | 'onMalformed'>>;
  private readonly sources = new Map<string, Map<number, Publisher>>();
  /** Both oldest first. */
  private readonly publishers = new Set<Publisher>();
  private readonly unfinished = new Set<Unfinished>();
  private nextDeadline = Infinity;
  private memory = 0;
  private gapRanges = 0;
  private readonly counts = {
    messages: 0,
    datagrams: 0,
    bytes: 0,
    missing: 0,
    duplicates: 0,
    reordered: 0,
    incomplete: 0,
    malformed: 0,
    restarts: 0,
  };

  constructor(private readonly options: ReassemblerOptions) {
    const { timeout = 10_000, maxMemory = 256 << 20, maxPublishers = 1 << 18, maxGapRanges = 1e6 } = options;
    this.limits = { timeout, maxMemory, maxPublishers, maxGapRanges };
  }

  /** The bytes that unfinished messages hold. */
  get memoryUsed(): number {
    return this.memory;
  }

  /** Takes one datagram, and keeps no reference to it. `now` is in milliseconds. */
  push(datagram: Uint8Array, sourceAddress: string, sourcePort: number, now: number): void {
    this.counts.datagrams++;
    if (now >= this.nextDeadline) this.expire(now);
    const header = readHeader(datagram);
    if (typeof header === 'string') {
      this.reject(header, sourceAddress);
      return;
    }

    const publisher = this.publisherOf(sourceAddress, header);
    const unfinished = publisher.unfinished.get(header.messageId);
    const newPort = sourcePort !== publisher.lastPort;
    if (newPort || now - publisher.lastTime > this.limits.timeout) publisher.ids.clearRecent();
    if (now - publisher.agedAt > this.limits.timeout) {
      publisher.ids.ageRecent();
      publisher.agedAt = now;
    }
    const wanted = unfinished !== undefined || this.admit(publisher, header, newPort);
    publisher.lastPort = sourcePort;
    publisher.lastTime = now;
    if (!wanted) return;
    publisher.ids.markRecent(header.messageId);

    const payload = datagram.subarray(header.size);
    if (unfinished) this.addSegment(unfinished, header, payload);
    else if (header.segment === 0 && header.last) this.deliver(publisher, header, Buffer.from(payload), 1);
    else this.addSegment(this.begin(publisher, header, now), header, payload);
  }

  /** Gives up the messages whose time is over. At the end of the input, pass Infinity. */
  expire(now: number): void {
    this.nextDeadline = Infinity;
    for (const message of this.unfinished) {
      if (message.deadline > now) {
        this.nextDeadline = message.deadline;
        return;
      }
      this.abandon(message);
    }
  }

  stats(): ReassemblyStats {
    const gaps = [...this.publishers]
      .filter(({ ids }) => ids.rangeCount > 0)
      .map(({ sourceAddress, publisherId, ids }) => ({ sourceAddress, publisherId, ranges: ids.gaps() }));
    return { ...this.counts, sources: this.sources.size, gaps };
  }

  private publisherOf(sourceAddress: string, { publisherId, messageId }: Header): Publisher {
    const known = this.sources.get(sourceAddress)?.get(publisherId);
    if (known) return known;
    for (const oldest of this.publishers) {
      if (this.publishers.size < this.limits.maxPublishers) break;
      this.forget(oldest);
    }
    const ids = new IdSequence(messageId);
    const blank = {
      unfinished: new Map<number, Unfinished>(),
      lastPort: 0,
      lastTime: 0,
      agedAt: 0,
      expectedSize: 0,
    };
    const publisher = { sourceAddress, publisherId, ids, ...blank };
    const siblings = this.sources.get(sourceAddress) ?? new Map<number, Publisher>();
    this.sources.set(sourceAddress, siblings.set(publisherId, publisher));
    this.publishers.add(publisher);
    return publisher;
  }

  /** Enters the ID of a message that is not under way, and tells whether the message is new. */
  private admit(publisher: Publisher, header: Header, newPort: boolean): boolean {
    const arrival = this.track(publisher, (ids) => ids.arrive(header.messageId, header.segment, newPort));
    if (arrival === 'restart') {
      for (const message of publisher.unfinished.values()) this.abandon(message);
      publisher.ids.restartAt(header.messageId);
      this.counts.restarts++;
    }
    if (arrival === 'reordered') this.counts.reordered++;
    if (arrival === 'duplicate' && header.segment === 0) this.counts.duplicates++;
    return arrival !== 'duplicate' && arrival !== 'late';
  }

  /** Makes a change to a publisher's IDs, and keeps the totals of the gaps right and within their limit. */
  private track<T>({ ids }: Publisher, change: (ids: IdSequence) => T): T {
    const { missing, rangeCount } = ids;
    const result = change(ids);
    if (this.gapRanges + ids.rangeCount - rangeCount > this.limits.maxGapRanges) ids.forgetOlderGaps();
    this.counts.missing += ids.missing - missing;
    this.gapRanges += ids.rangeCount - rangeCount;
    return result;
  }

  private begin(publisher: Publisher, header: Header, now: number): Unfinished {
    // The guess is used once, and only while memory is plentiful.
    const roomy = this.memory + publisher.expectedSize < this.limits.maxMemory / 2;
    const assembly = new Assembly(header, roomy ? publisher.expectedSize : 0);
    publisher.expectedSize = 0;
    const message = { publisher, assembly, deadline: now + this.limits.timeout };
    publisher.unfinished.set(header.messageId, message);
    this.unfinished.add(message);
    this.nextDeadline = Math.min(this.nextDeadline, message.deadline);
    this.memory += assembly.memory;
    return message;
  }

  private addSegment(message: Unfinished, header: Header, payload: Uint8Array): void {
    const { assembly, publisher } = message;
    if (assembly.has(header.segment)) {
      if (header.segment === 0) this.counts.duplicates++;
      return;
    }
    const conflict = assembly.conflict(header);
    if (conflict !== undefined) {
      this.reject(conflict, publisher.sourceAddress);
      return;
    }

    this.memory -= assembly.memory;
    assembly.add(header, payload);
    this.memory += assembly.memory;
    if (assembly.complete) {
      this.remove(message);
      publisher.expectedSize = assembly.size + (assembly.size >> 6);
      this.deliver(publisher, header, assembly.join(), assembly.segments);
    } else if (this.memory > this.limits.maxMemory) {
      for (const oldest of this.unfinished) {
        this.abandon(oldest);
        if (this.memory <= this.limits.maxMemory) break;
      }
    }
  }

  private deliver(publisher: Publisher, header: Header, payload: Buffer, segments: number): void {
    this.counts.messages++;
    this.counts.bytes += payload.length;
    const { sourceAddress, lastPort: sourcePort, lastTime: time } = publisher;
    const { publisherId, messageId, encoding } = header;
    this.options.onMessage({
      sourceAddress,
      sourcePort,
      publisherId,
      messageId,
      encoding,
      payload,
      segments,
      time,
    });
  }

  private reject(reason: string, sourceAddress: string): void {
    this.counts.malformed++;
    this.options.onMalformed?.(reason, sourceAddress);
  }

  private abandon(message: Unfinished): void {
    this.remove(message);
    this.counts.incomplete++;
    this.track(message.publisher, (ids) => ids.abandon(message.assembly.first.messageId));
  }

  private remove(message: Unfinished): void {
    this.memory -= message.assembly.memory;
    this.unfinished.delete(message);
    message.publisher.unfinished.delete(message.assembly.first.messageId);
  }

  private forget(publisher: Publisher): void {
    for (const message of publisher.unfinished.values()) this.abandon(message);
    this.gapRanges -= publisher.ids.rangeCount;
    this.publishers.delete(publisher);
    const siblings = this.sources.get(publisher.sourceAddress);
    siblings?.delete(publisher.publisherId);
    if (siblings?.size === 0) this.sources.delete(publisher.sourceAddress);
  }
}
