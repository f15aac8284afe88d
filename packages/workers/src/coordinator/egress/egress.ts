import {
  addToCell,
  Alarm,
  readCell,
  Waiters,
  writeCell,
  type PublisherClock,
  type Row,
} from '@yangcast/common';
import { ByteWriter } from '@yangcast/yang';
import { CoordinatorCell } from '../cells.js';
import type { Transport } from '../transport.js';
import { BodyStore } from './body-store.js';
import { MESSAGE_OVERHEAD_BYTES, type Message } from './message.js';
import { Pacer } from './pacer.js';
import { Pressure } from './pressure.js';
import type { ReceiverQueue } from './receiver-queue.js';
import { Scheduler } from './scheduler.js';

/** After this many bytes the event loop gets a turn. */
const BYTES_PER_TURN = 1 << 20;
/** A larger message leaves in pieces, and other subscriptions' messages go in between. */
const LARGEST_UNBROKEN_BYTES = 1 << 20;
const PIECE_BYTES = 64 << 10;
const HEADER_BYTES = 512;

/** The rate and the total hold for all coordinators of a publisher together. */
export interface EgressLimits {
  readonly rate: number;
  readonly receiverQueueBytes: number;
  readonly totalQueueBytes: number;
}

export interface EgressHost {
  readonly settings: EgressLimits;
  readonly clock: PublisherClock;
  readonly transport: Transport;
  /** This coordinator's row, and those of the publisher's others. See `CoordinatorCell`. */
  readonly totals: Row;
  readonly peers: readonly Row[];
  /** Under a virtual clock: decides when the pump runs. */
  readonly lockstep?: { wake(): void } | undefined;
  /** See `BodyStore`. */
  readonly sharesLongBodies?: boolean;
  /** The pump has run. */
  pumped(): void;
  readonly onPressure?: (device: number, pressed: boolean) => void;
}

/** Holds every message between the shards and the transports, and lets them out by QoS and at the set pace. */
export class Egress {
  readonly pressure: Pressure;
  readonly scheduler = new Scheduler<ReceiverQueue>();
  readonly bodies: BodyStore;
  /** Work that many changes call for, and that is done once for all of them. */
  readonly beforePump: (() => void)[] = [];
  private readonly alarm: Alarm;
  private readonly waiters = new Waiters();
  private pacer: Pacer;
  private header = new ByteWriter(HEADER_BYTES);
  private queuedBytes = 0;
  private queuedMessages = 0;
  private backloggedQueues = 0;
  /** The other coordinators' sums, as of the last run of the pump. */
  private readonly elsewhere = { spentBytes: 0, queuedBytes: 0, backloggedQueues: 0 };
  private lastOrder = 0;
  /** The queue whose message has begun to leave, and must end before another starts. */
  private unbroken: ReceiverQueue | undefined = undefined;
  private scheduled = false;
  /** Whether the last run of the pump left messages that only wait for their time. */
  private behind = false;

  constructor(private readonly host: EgressHost) {
    const { source } = host.clock;
    this.bodies = new BodyStore(host.sharesLongBodies);
    this.pressure = new Pressure(host.onPressure);
    this.pacer = new Pacer(host.settings.rate, source.now());
    this.alarm = new Alarm(source, () => (host.lockstep ? host.lockstep.wake() : this.pump()));
    this.elsewhere.spentBytes = this.sumOfPeers(CoordinatorCell.spentBytes);
  }

  /** Whether a queue may take another update. `allowance` is the size of its last snapshot, which may exceed any limit. */
  hasRoom(queue: ReceiverQueue, allowance: number): boolean {
    const { receiverQueueBytes, totalQueueBytes } = this.host.settings;
    const backlog = queue.bytes - allowance;
    if (backlog >= receiverQueueBytes) return false;
    return this.allBytes < totalQueueBytes || backlog * this.allBacklogs < totalQueueBytes / 2;
  }

  enqueue(queue: ReceiverQueue, message: Message, behind?: Message): void {
    message.size = MESSAGE_OVERHEAD_BYTES + (message.body[0]?.length ?? 0);
    message.order = behind?.order ?? ++this.lastOrder;
    if (message.borrowed) this.bodies.borrow(message);
    if (!queue.head) this.backloggedQueues++;
    queue.push(message, behind);
    this.queuedBytes += message.size;
    this.queuedMessages++;
    if (message.kind !== 'update') this.pressure.change(queue, message.size, this.fairShare());
    this.offer(queue);
  }

  /** Adds to the body of a message that is not ready. Without bytes, empties it. Bytes that are `kept` need no copy. */
  extend(queue: ReceiverQueue, message: Message, bytes: Uint8Array | undefined, kept = false): void {
    const growth = bytes?.length ?? MESSAGE_OVERHEAD_BYTES - message.size;
    if (!bytes) {
      this.bodies.release(message);
      message.body = [];
    } else if (kept) message.body.push(bytes);
    else this.bodies.append(message, bytes);
    message.size += growth;
    queue.bytes += growth;
    this.queuedBytes += growth;
  }

  /** Removes the messages that pass the test, and returns how many there were. */
  drop(queue: ReceiverQueue, test: (message: Message) => boolean): number {
    const dropped = queue.extract(test);
    for (const message of dropped) this.forget(queue, message);
    if (dropped.length > 0 && !queue.head) this.backloggedQueues--;
    if (this.unbroken === queue && !queue.transmission) this.unbroken = undefined;
    this.offer(queue);
    return dropped.length;
  }

  /** To be called when a queue may have become servable. */
  offer(queue: ReceiverQueue): void {
    this.scheduler.offer(queue);
    this.wake();
  }

  wake(): void {
    const { lockstep } = this.host;
    lockstep?.wake();
    if (lockstep || this.scheduled) return;
    this.scheduled = true;
    setImmediate(this.pumpIfScheduled);
  }

  readonly pumpIfScheduled = (): void => {
    if (this.scheduled) this.pump();
  };

  pump(): void {
    const { clock, transport, lockstep, totals } = this.host;
    const { pacer } = this;
    const { wallTime } = clock;
    this.scheduled = false;
    while (this.beforePump.length > 0) this.beforePump.pop()?.();
    this.refill();
    let room = lockstep ? Infinity : BYTES_PER_TURN;
    let queue = this.next();
    for (; queue && room > 0 && pacer.available > 0 && !transport.congested; queue = this.next()) {
      const bytes = this.serve(queue, pacer.available, wallTime);
      this.scheduler.charge(queue, bytes);
      pacer.spend(bytes);
      addToCell(totals, CoordinatorCell.spentBytes, bytes);
      room -= bytes;
    }
    transport.flush?.();
    this.behind = queue !== undefined && !transport.congested;
    this.alarm.set(queue && pacer.available <= 0 ? pacer.deadline : Infinity);
    if (queue && room <= 0 && pacer.available > 0) this.wake();
    this.publishBacklog();
    this.waiters.check();
    this.host.pumped();
  }

  /** Brings the coordinator's row up to date. */
  publishBacklog(): void {
    const { totals } = this.host;
    writeCell(totals, CoordinatorCell.queuedBytes, this.queuedBytes);
    writeCell(totals, CoordinatorCell.queuedMessages, this.queuedMessages);
    writeCell(totals, CoordinatorCell.backloggedQueues, this.backloggedQueues);
    writeCell(totals, CoordinatorCell.backloggedDevices, this.behind ? this.scheduler.backloggedDevices : 0);
  }

  /** Resolves when the messages queued so far have left, except those that wait for their transport session. */
  drained(): Promise<void> {
    const order = this.lastOrder;
    return this.waiters.until(() => !this.scheduler.hasServable(order));
  }

  /** For a clock that will not move again. */
  stopPacing(): void {
    this.pacer = new Pacer(Infinity, 0);
    this.wake();
  }

  stop(): void {
    this.scheduled = false;
    this.alarm.set(Infinity);
    this.publishBacklog();
    this.waiters.check();
  }

  private get allBytes(): number {
    return this.queuedBytes + this.elsewhere.queuedBytes;
  }

  private get allBacklogs(): number {
    return this.backloggedQueues + this.elsewhere.backloggedQueues;
  }

  private sumOfPeers(cell: number): number {
    let sum = 0;
    for (const row of this.host.peers) sum += readCell(row, cell);
    return sum;
  }

  /** The coordinators share the rate by their numbers of backlogged devices, so that all devices get the same. */
  private refill(): void {
    const { elsewhere } = this;
    const spent = this.sumOfPeers(CoordinatorCell.spentBytes);
    const own = Math.max(1, this.scheduler.backloggedDevices);
    const share = own / (own + this.sumOfPeers(CoordinatorCell.backloggedDevices));
    this.pacer.refill(this.host.clock.source.now(), this.behind, spent - elsewhere.spentBytes, share);
    elsewhere.spentBytes = spent;
    elsewhere.queuedBytes = this.sumOfPeers(CoordinatorCell.queuedBytes);
    elsewhere.backloggedQueues = this.sumOfPeers(CoordinatorCell.backloggedQueues);
  }

  private next(): ReceiverQueue | undefined {
    return this.unbroken ?? this.scheduler.next();
  }

  /** Sends the queue's first message, or about `budget` bytes of it. Returns the number of bytes. */
  private serve(queue: ReceiverQueue, budget: number, wallTime: number): number {
    const { head: message } = queue;
    if (!message) return 0;
    let before = queue.transmission?.remaining;
    if (before === undefined) before = this.begin(queue, message, budget);
    else queue.transmission?.resume(pieceOf(queue.transmissionBytes, budget));
    const remaining = queue.transmission?.remaining ?? 0;
    this.unbroken = remaining > 0 && queue.transmissionBytes <= LARGEST_UNBROKEN_BYTES ? queue : undefined;
    // A sink may have ended its own subscription from inside the send.
    if (remaining === 0 && queue.head === message) {
      queue.shift();
      if (queue.bytes === 0) this.backloggedQueues--;
      this.forget(queue, message);
      addToCell(this.host.totals, CoordinatorCell.delayMs, wallTime - message.eventTime);
      queue.owner.sent(message, queue.transmissionBytes);
    }
    return before - remaining;
  }

  /** Frames the message and starts to send it. Returns its size. */
  private begin(queue: ReceiverQueue, message: Message, budget: number): number {
    const { session } = queue;
    // A message that leaves in pieces outlasts the shard's reply.
    if (message.size + HEADER_BYTES > Math.min(budget, LARGEST_UNBROKEN_BYTES)) this.bodies.copy(message);
    this.header.length = 0;
    const parts = message.format.framer.frame(message, session.nextSequence(message), this.header);
    let size = 0;
    for (const part of parts) size += part.length;
    queue.transmissionBytes = size;
    queue.transmission = session.send(parts, message, pieceOf(size, budget));
    if (queue.transmission) {
      // An unfinished message may still need its header.
      this.header = new ByteWriter(HEADER_BYTES);
      this.bodies.pin(message);
    }
    return size;
  }

  private forget(queue: ReceiverQueue, message: Message): void {
    this.queuedBytes -= message.size;
    this.queuedMessages--;
    this.bodies.release(message);
    if (message.kind !== 'update') this.pressure.change(queue, -message.size, this.fairShare());
  }

  /** What one queue may hold: its own limit, or its part of the total once that begins to fill. */
  private fairShare(): number {
    const { receiverQueueBytes, totalQueueBytes } = this.host.settings;
    if (this.allBytes < totalQueueBytes / 4) return receiverQueueBytes;
    return Math.min(receiverQueueBytes, totalQueueBytes / this.allBacklogs);
  }
}

function pieceOf(messageBytes: number, budget: number): number {
  const most = messageBytes > LARGEST_UNBROKEN_BYTES ? PIECE_BYTES : LARGEST_UNBROKEN_BYTES;
  return Math.ceil(Math.min(budget, most));
}
