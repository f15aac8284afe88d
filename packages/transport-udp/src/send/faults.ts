import { Run, submitDatagram, type RunSink } from './flow.js';
import { hashSeed, mix } from './hash.js';
import type { OutgoingMessage } from './segmenter.js';

const KINDS = ['loss', 'missingSegment', 'duplication', 'reordering'] as const;
export type FaultKind = (typeof KINDS)[number];

export interface WireFault {
  readonly kind: FaultKind;
  readonly publisherId: number;
  readonly messageId: number;
  readonly tag: number;
}

/** Probabilities for each message. A message meets at most one fault, so they add up to 1 at most. */
export interface WireFaults {
  seed: number;
  /** None of its datagrams is sent. */
  loss?: number;
  /** One of its segments is not sent. Messages that fit one datagram are spared. */
  missingSegment?: number;
  /** Each of its datagrams is sent twice. */
  duplication?: number;
  /** It is sent after the channel's next message, or at `drain` or `close` if that comes first. */
  reordering?: number;
  /** @internal One number that takes the place of `loss`. In shared memory, it can change while any thread sends. */
  liveLoss?: Float64Array;
  /** Called inside `send`, when the fault is decided. */
  onFault?: (fault: WireFault) => void;
}

/** A channel holds back no more than this many messages for reordering. */
const MAX_HELD_MESSAGES = 8;

/** Plays a faulty network. What happens to a message depends only on the seed and its two ids. */
export class FaultInjector {
  readonly counts: Record<FaultKind, number> = { loss: 0, missingSegment: 0, duplication: 0, reordering: 0 };
  private readonly seed: number;
  private readonly held = new Map<RunSink, Run[][]>();

  constructor(private readonly faults: WireFaults) {
    let total = 0;
    for (const kind of KINDS) {
      const probability = faults[kind] ?? 0;
      if (!(probability >= 0 && probability <= 1)) {
        throw new RangeError(`faults.${kind} must be a probability from 0 to 1, not ${probability}`);
      }
      total += probability;
    }
    if (total > 1 + 1e-9) throw new RangeError(`the probabilities of faults add up to ${total}, above 1`);
    this.seed = hashSeed(faults.seed);
  }

  /** The sink to write this message to in place of `wire`. */
  intercept(wire: RunSink, message: OutgoingMessage, segments: number): RunSink {
    const { publisherId, messageId, tag } = message;
    const hash = mix(mix(this.seed, publisherId), messageId);
    let kind = this.choose(hash);
    if (kind === 'missingSegment' && segments === 1) kind = undefined;
    if (kind === undefined && !this.held.has(wire)) return wire;
    if (kind !== undefined) {
      this.counts[kind]++;
      this.faults.onFault?.({ kind, publisherId, messageId, tag });
    }

    const missing = kind === 'missingSegment' ? mix(hash, 1) % segments : -1;
    const copies = kind === 'duplication' ? 2 : kind === 'loss' || kind === 'reordering' ? 0 : 1;
    const kept: Run[] = [];
    let segment = 0;
    return {
      allocate: (length) => Run.ofLength(length),
      submit: (run) => {
        if (kind === 'reordering') kept.push(run);
        for (const datagram of run.datagrams()) {
          if (segment++ === missing) continue;
          for (let copy = 0; copy < copies; copy++) submitDatagram(wire, datagram, run.overhead, run);
        }
        if (segment < segments) return;
        if (kind === 'reordering') this.hold(wire, kept);
        else if (kind !== 'loss') this.release(wire);
      },
    };
  }

  /** Sends the messages that were held back, newest first. */
  release(wire: RunSink): void {
    const messages = this.held.get(wire) ?? [];
    this.held.delete(wire);
    for (const run of messages.reverse().flat()) {
      for (const datagram of run.datagrams()) submitDatagram(wire, datagram, run.overhead, run);
    }
  }

  releaseAll(): void {
    for (const wire of this.held.keys()) this.release(wire);
  }

  private choose(hash: number): FaultKind | undefined {
    let draw = hash / 2 ** 32;
    for (const kind of KINDS) {
      draw -= (kind === 'loss' ? this.faults.liveLoss?.[0] : undefined) ?? this.faults[kind] ?? 0;
      if (draw < 0) return kind;
    }
    return undefined;
  }

  private hold(wire: RunSink, message: Run[]): void {
    const messages = [...(this.held.get(wire) ?? []), message];
    this.held.set(wire, messages);
    if (messages.length === MAX_HELD_MESSAGES) this.release(wire);
  }
}
