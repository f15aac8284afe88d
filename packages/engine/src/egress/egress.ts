import { ByteWriter } from '@yangcast/yang';
import type { Transport } from '../api/transport.js';
import { Lease } from '../pool/lease.js';
import type { EgressSettings } from '../settings.js';
import type { Agenda } from '../time/agenda.js';
import { Alarm } from '../time/alarm.js';
import { Waiters } from '../waiters.js';
import type { Flow } from './flow.js';
import { MESSAGE_OVERHEAD_BYTES, type Message } from './message.js';
import { Pacer } from './pacer.js';
import { Pressure } from './pressure.js';
import { Scheduler, standIn } from './scheduler.js';

/** After this many bytes the event loop gets a turn. */
const BYTES_PER_TURN = 1 << 20;
/** A larger message leaves in pieces, and other subscriptions' messages go in between. */
const LARGEST_UNBROKEN_BYTES = 1 << 20;
const PIECE_BYTES = 64 << 10;
const HEADER_BYTES = 512;

export interface EgressHost {
  readonly settings: EgressSettings;
  readonly agenda: Agenda;
  readonly transport: Transport;
  /** Under a virtual clock: decides when the pump runs. */
  readonly lockstep: { wake(): void } | undefined;
  /** The pump has run. */
  pumped(): void;
}

/** Holds every message between the shards and the transports, and lets them out by QoS and at the set pace. */
export class Egress {
  queuedBytes = 0;
  queuedMessages = 0;
  delayMs = 0;
  readonly pressure = new Pressure();
  private readonly scheduler = new Scheduler<Flow>();
  private readonly alarm: Alarm;
  private readonly waiters = new Waiters();
  private pacer: Pacer;
  private header = new ByteWriter(HEADER_BYTES);
  private backloggedFlows = 0;
  private lastOrder = 0;
  /** The turn whose message has begun to leave, and must end before another starts. */
  private unbroken: { readonly turn: Flow; readonly flow: Flow } | undefined = undefined;
  private scheduled = false;
  /** Whether the last run of the pump left messages that only wait for their time. */
  private behind = false;

  constructor(private readonly host: EgressHost) {
    this.pacer = new Pacer(host.settings.rate, host.agenda.clock.now());
    this.alarm = new Alarm(host.agenda.clock, () => (host.lockstep ? host.lockstep.wake() : this.pump()));
  }

  /** Whether a flow may take another update. `allowance` is the size of its last snapshot, which may exceed any limit. */
  hasRoom(flow: Flow, allowance: number): boolean {
    const { receiverQueueBytes, totalQueueBytes } = this.host.settings;
    const backlog = flow.bytes - allowance;
    if (backlog >= receiverQueueBytes) return false;
    return this.queuedBytes < totalQueueBytes || backlog * this.backloggedFlows < totalQueueBytes / 2;
  }

  enqueue(flow: Flow, message: Message, behind?: Message): void {
    message.size = MESSAGE_OVERHEAD_BYTES + (message.body[0]?.length ?? 0);
    message.lease = Lease.hold(message.body[0]);
    message.order = behind?.order ?? ++this.lastOrder;
    if (!flow.head) this.backloggedFlows++;
    flow.push(message, behind);
    this.queuedBytes += message.size;
    this.queuedMessages++;
    if (message.kind !== 'update') this.pressure.change(flow, message.size, this.fairShare());
    this.offer(flow);
  }

  /** Adds to the body of a message that is not ready. Without bytes, empties it. */
  extend(flow: Flow, message: Message, bytes: Uint8Array | undefined): void {
    const growth = bytes?.length ?? MESSAGE_OVERHEAD_BYTES - message.size;
    // The whole body will wait far longer than the replies that bring it.
    if (bytes) message.body.push(Lease.detach(bytes));
    else message.body = [];
    message.size += growth;
    flow.bytes += growth;
    this.queuedBytes += growth;
  }

  /** Removes the messages that pass the test, and returns how many there were. */
  drop(flow: Flow, test: (message: Message) => boolean): number {
    const dropped = flow.extract(test);
    for (const message of dropped) this.forget(flow, message);
    if (dropped.length > 0 && !flow.head) this.backloggedFlows--;
    if (this.unbroken?.flow === flow && !flow.transmission) this.unbroken = undefined;
    this.offer(flow);
    return dropped.length;
  }

  /** To be called when a flow may have become servable. */
  offer(flow: Flow): void {
    this.scheduler.offer(flow);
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
    const { agenda, transport, lockstep } = this.host;
    const { pacer } = this;
    const { wallTime } = agenda;
    this.scheduled = false;
    pacer.refill(agenda.clock.now(), this.behind);
    let room = lockstep ? Infinity : BYTES_PER_TURN;
    let turn = this.nextTurn();
    for (; turn && room > 0 && pacer.available > 0 && !transport.congested; turn = this.nextTurn()) {
      const bytes = this.serve(
        turn,
        this.unbroken?.flow ?? standIn(turn),
        Math.min(pacer.available, room),
        wallTime,
      );
      this.scheduler.charge(turn, bytes);
      pacer.spend(bytes);
      room -= bytes;
    }
    transport.flush?.();
    this.behind = turn !== undefined && !transport.congested;
    this.alarm.set(turn && pacer.available <= 0 ? pacer.deadline : Infinity);
    if (turn && room <= 0 && pacer.available > 0) this.wake();
    this.waiters.check();
    this.host.pumped();
  }

  /** Resolves when the messages queued so far have left, except those that wait for their outlet. */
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
    this.waiters.check();
  }

  private nextTurn(): Flow | undefined {
    return this.unbroken?.turn ?? this.scheduler.next();
  }

  /** Sends the flow's first message, or about `budget` bytes of it. Returns the number of bytes. */
  private serve(turn: Flow, flow: Flow, budget: number, wallTime: number): number {
    const { head: message, outlet } = flow;
    if (!message) return 0;
    let before = flow.transmission?.remaining;
    if (before === undefined) {
      this.header.length = 0;
      const parts = message.dress.framer.frame(message, outlet.nextSequence(message), this.header);
      before = flow.transmissionBytes = parts.reduce((sum, part) => sum + part.length, 0);
      flow.transmission = outlet.send(parts, message, pieceOf(before, budget));
      // An unfinished message may still need its header.
      if (flow.transmission) this.header = new ByteWriter(HEADER_BYTES);
    } else {
      flow.transmission?.resume(pieceOf(flow.transmissionBytes, budget));
    }
    const remaining = flow.transmission?.remaining ?? 0;
    this.unbroken =
      remaining > 0 && flow.transmissionBytes <= LARGEST_UNBROKEN_BYTES ? { turn, flow } : undefined;
    // A sink may have ended its own subscription from inside the send.
    if (remaining === 0 && flow.head === message) {
      flow.shift();
      if (flow.bytes === 0) this.backloggedFlows--;
      this.forget(flow, message);
      this.delayMs += wallTime - message.eventTime;
      flow.owner.sent(message, flow.transmissionBytes);
    }
    return before - remaining;
  }

  private forget(flow: Flow, message: Message): void {
    this.queuedBytes -= message.size;
    this.queuedMessages--;
    message.lease?.release();
    if (message.kind !== 'update') this.pressure.change(flow, -message.size, this.fairShare());
  }

  /** What one flow may hold: its own limit, or its part of the total once that begins to fill. */
  private fairShare(): number {
    const { receiverQueueBytes, totalQueueBytes } = this.host.settings;
    if (this.queuedBytes < totalQueueBytes / 4) return receiverQueueBytes;
    return Math.min(receiverQueueBytes, totalQueueBytes / this.backloggedFlows);
  }
}

function pieceOf(messageBytes: number, budget: number): number {
  return Math.ceil(messageBytes > LARGEST_UNBROKEN_BYTES ? Math.min(budget, PIECE_BYTES) : budget);
}
