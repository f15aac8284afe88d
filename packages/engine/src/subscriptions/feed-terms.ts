import type { FeedTerms, Principal } from '@yangcast/workers';
import type { Agenda } from '../time/agenda.js';
import type { Terms } from './terms.js';

/** Why a feed begins: the receiver is new or reconnected, it has new terms or asked for a resync, or it was suspended. */
export type Occasion = 'start' | 'restart' | 'resume';

/** What a receiver remembers from one feed to the next. */
export class FeedHistory {
  /** That of the last event sent. */
  lastSerial = 0;
  /** Data has changed since the last feed stopped. */
  missedChanges = false;
  /** Set where a full queue has cut a replay short: the serial of the last event that it took. */
  replayCutAt: number | undefined = undefined;
  private anchor: number | undefined = undefined;
  private fed = false;

  constructor(
    private readonly reader: Principal,
    /** The part of a period that the first update waits where no anchor-time is given. */
    private readonly stagger: number,
  ) {}

  /** The subscription's terms as a shard takes them, with times on the publisher's clock. */
  next(
    terms: Terms,
    occasion: Occasion,
    agenda: Agenda,
    sizes: Pick<FeedTerms, 'maxMessageBytes' | 'maxUpdateBytes'>,
  ): FeedTerms {
    const { trigger, filter, encoding } = terms;
    const { now, wallOffset } = agenda;
    const common = { filter, encoding, reader: this.reader, stopAt: terms.stopTime - wallOffset, ...sizes };
    const first = !this.fed;
    const interrupted = !first && (occasion !== 'restart' || this.missedChanges);
    const { replayCutAt } = this;
    this.fed = true;
    this.replayCutAt = undefined;
    this.missedChanges = false;
    switch (trigger.kind) {
      case 'periodic': {
        const { store, period } = trigger;
        // RFC 8641 §4.2: without an anchor-time, the first update is the anchor.
        const kept = occasion === 'resume' ? this.anchor : undefined;
        const given = trigger.anchor === undefined ? kept : trigger.anchor - wallOffset;
        const anchor = (this.anchor = given ?? now + Math.round(this.stagger * period));
        // An earlier feed has sent what was due at this very moment.
        const from = first || given === undefined ? now : now + 1;
        return {
          kind: 'periodic',
          ...common,
          store,
          period,
          firstDue: anchor + Math.ceil((from - anchor) / period) * period,
        };
      }
      case 'on-change':
        return { interrupted, ...common, ...trigger };
      case 'stream': {
        const { stream, replayFrom } = trigger;
        const afterSerial = occasion === 'start' ? this.lastSerial : replayCutAt;
        const replays = afterSerial !== undefined && replayFrom !== undefined;
        const replay = replays ? { since: replayFrom - wallOffset, afterSerial } : undefined;
        return { kind: 'stream', ...common, stream, replay };
      }
    }
  }
}
