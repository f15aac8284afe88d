import type { PublisherClock, Timer } from '@yangcast/common';
import {
  Body,
  type Listener,
  type OnChangeTerms,
  type OpenFeed,
  type PeriodicTerms,
  type Report,
  type Spine,
} from '@yangcast/workers';
import type { Encoder } from '@yangcast/yang';
import { GatheredSnapshot, sizeOf, type Part } from './gathered-snapshot.js';
import type { Rounds } from './rounds.js';

export interface JoinContext {
  readonly rounds: Rounds;
  readonly clock: PublisherClock;
  readonly encoder: Encoder;
  readonly spine: Spine;
  /** Each member's part goes out as a message of its own. */
  readonly distributed: boolean;
}

interface Patch {
  readonly member: number;
  readonly flags: number;
  readonly time: number;
  readonly age: number;
  readonly bytes: Uint8Array;
}

const NO_BYTES = new Uint8Array();

/**
 * One feed over all members of a partitioned device. Members keep no time for it: the coordinator pulls all of
 * them in one step, so that each update shows the device between the same two commits.
 */
export abstract class JoinedFeed<Terms extends PeriodicTerms | OnChangeTerms> implements OpenFeed {
  protected timer: Timer | undefined = undefined;
  protected halted = false;
  /** Being gathered. It holds its place in the receiver's queue from when its step is heard. */
  protected snapshot:
    { readonly gathered: GatheredSnapshot; readonly time: number; placed: boolean } | undefined = undefined;
  private readonly feeds: readonly number[];
  private readonly patches = new Map<number, Patch[]>();
  private broken = false;

  constructor(
    protected readonly context: JoinContext,
    protected readonly terms: Terms,
    protected readonly listener: Listener,
  ) {
    const { rounds } = context;
    this.feeds = rounds.links.map((link, member) =>
      link.listen({
        device: listener.device,
        body: (flags, time, age, bytes, step) =>
          this.hear({ member, flags, time, age, bytes: bytes.slice() }, step),
        report: (report, step) => rounds.hold(step, () => this.report(report)),
        interrupt: () => this.interrupt(),
        fail: (error) => listener.fail(error),
      }),
    );
  }

  stop(stopped: () => void): void {
    this.halt();
    this.toMembers('stop-feed', stopped);
  }

  moveStop(stopAt: number): void {
    this.context.rounds.ask((member) => ({ type: 'move-stop', feed: this.feeds[member] ?? 0, stopAt }));
  }

  close(): void {
    this.context.rounds.links.forEach((link, member) => link.unlisten(this.feeds[member] ?? 0));
  }

  /** Returns the step. */
  protected startMembers(terms: Terms): number {
    return this.context.rounds.ask((member) => ({
      type: 'start-feed',
      feed: this.feeds[member] ?? 0,
      terms: { ...terms, joined: true },
    }));
  }

  protected toMembers(type: 'pull-feed' | 'stop-feed', done?: () => void): number {
    return this.context.rounds.ask((member) => ({ type, feed: this.feeds[member] ?? 0 }), done);
  }

  protected expectSnapshot(step: number): void {
    const { rounds, encoder, spine, clock } = this.context;
    const snapshot = {
      gathered: new GatheredSnapshot(this.feeds.length, encoder, spine),
      time: clock.now,
      placed: false,
    };
    this.snapshot = snapshot;
    rounds.hold(step, () => {
      if (this.snapshot !== snapshot) return;
      snapshot.placed = true;
      this.listener.body(Body.moreBytes, snapshot.time, 0, NO_BYTES, step);
      this.deliverSnapshot();
    });
  }

  protected report(report: Report): void {
    if (this.broken || report.type !== 'stalled') return;
    // The other members may go on for a moment, but what they say no longer adds up to the whole.
    this.halt();
    this.broken = true;
    const placed = this.snapshot?.placed === true;
    this.snapshot = undefined;
    if (placed && report.cause !== 'too-big') this.listener.interrupt();
    this.listener.report(report, 0);
  }

  protected snapshotDelivered?(): void;

  /** Extra flags for a patch that is about to be heard. */
  protected patchFlags?(time: number): number;

  private halt(): void {
    this.halted = true;
    this.context.clock.cancel(this.timer);
  }

  /** A restarted member would resync by itself, so the receiver is suspended and all of them start again. */
  private interrupt(): void {
    this.report({ type: 'stalled', cause: 'late', missed: 0, detail: 'a shard was restarted' });
  }

  private hear(patch: Patch, step: number): void {
    if ((patch.flags & Body.kindMask) === Body.snapshot) {
      this.snapshot?.gathered.add(patch.member, patch.flags, patch.bytes);
      return this.deliverSnapshot();
    }
    const others = this.patches.get(step);
    if (others) return void others.push(patch);
    this.patches.set(step, [patch]);
    this.context.rounds.hold(step, () => this.deliverPatches(step));
  }

  private deliverSnapshot(): void {
    const { snapshot, terms, context } = this;
    if (!snapshot?.placed || !snapshot.gathered.complete) return;
    const parts = context.distributed
      ? snapshot.gathered.separate()
      : snapshot.gathered.joined(terms.maxMessageBytes);
    if (sizeOf(parts.flatMap(({ chunks }) => chunks)) > terms.maxUpdateBytes) {
      const detail = `an update is larger than ${terms.maxUpdateBytes} bytes`;
      return this.report({ type: 'stalled', cause: 'too-big', missed: 1, detail });
    }
    this.snapshot = undefined;
    parts.forEach((part, at) => this.deliverPart(part, snapshot.time, at < parts.length - 1));
    this.snapshotDelivered?.();
  }

  private deliverPart({ member, chunks, incomplete }: Part, time: number, more: boolean): void {
    for (const chunk of chunks) this.listener.body(Body.moreBytes | Body.kept, time, 0, chunk, 0);
    const flags = (incomplete ? Body.incomplete : 0) | (more ? Body.moreMessages : 0) | (member * Body.agent);
    this.listener.body(flags, time, 0, NO_BYTES, 0);
  }

  /** One commit is one patch, member 0's edits first, unless that would be too large for a message. */
  private deliverPatches(step: number): void {
    const { encoder, distributed } = this.context;
    const patches = this.patches.get(step)?.sort((a, b) => a.member - b.member) ?? [];
    this.patches.delete(step);
    const [first] = patches;
    if (!first || this.broken) return;
    const deliver = ({ time, age }: Patch, flags: number, bytes: Uint8Array): void => {
      this.listener.body(flags | (this.patchFlags?.(time) ?? 0), time, age, bytes, step);
    };
    const bodies = patches.map(({ bytes }) => bytes);
    if (distributed || patches.length === 1) {
      for (const patch of patches)
        deliver(patch, patch.flags | (distributed ? patch.member * Body.agent : 0), patch.bytes);
    } else if (sizeOf(bodies) <= this.terms.maxMessageBytes) {
      deliver(first, Body.changes, encoder.joinEdits(bodies));
    } else {
      for (const patch of patches) deliver(patch, patch.flags | Body.incomplete, patch.bytes);
    }
  }
}
