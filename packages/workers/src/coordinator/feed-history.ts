import { readCell, writeCell } from '@yangcast/common';
import type { FeedTerms } from '../protocol/commands.js';
import { ReceiverCell } from './cells.js';
import type { ReceiverSpec } from './commands.js';
import type { CoordinatorContext } from './context.js';
import type { Terms } from './terms.js';

/**
 * Why a feed begins: the receiver is new or reconnected, it has new terms or asked for a resync, it was suspended,
 * or its worker died.
 */
export type Occasion = 'start' | 'restart' | 'resume' | 'recover';

const NO_GROUPS: readonly string[] = [];

/** A configured receiver has the access rights of the user of its name. */
export function configuredReader(name: string): FeedTerms['reader'] {
  return { user: name, groups: NO_GROUPS, authenticated: false };
}

/** What a receiver remembers from one feed to the next. */
export class FeedHistory {
  /** Data has changed since the last feed stopped. */
  missedChanges = false;
  /** Set where a full queue has cut a replay short: the serial of the last event that it took. */
  replayCutAt: number | undefined = undefined;
  private anchor: number | undefined = undefined;
  private period = 0;

  /** `fed` is true from the start where a dead worker has had the receiver. */
  constructor(
    private readonly spec: ReceiverSpec,
    private fed: boolean,
  ) {}

  /** The subscription's terms as a shard takes them, with times on the publisher's clock. */
  next(terms: Terms, occasion: Occasion, context: CoordinatorContext, maxMessageBytes: number): FeedTerms {
    const { trigger, filter, encoding } = terms;
    const { now, wallOffset } = context.clock;
    const { row, name, connection, device, reader = configuredReader(name) } = this.spec;
    const { maxUpdateBytes } = context.settings;
    const stopAt = terms.stopTime - wallOffset - device.clockSkew;
    const common = { filter, encoding, reader, stopAt, maxMessageBytes, maxUpdateBytes };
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
        // A modify-subscription keeps it (§4.4.2), while a period that is configured anew counts anew.
        const continues =
          occasion === 'restart' ? !connection || period === this.period : occasion === 'resume';
        const kept = continues ? this.anchor : undefined;
        this.period = period;
        const given = trigger.anchor === undefined ? kept : trigger.anchor - wallOffset;
        const anchor = given ?? now + (connection ? Math.round(device.stagger * period) : 0);
        // An earlier feed has sent what was due at this very moment.
        const from = first || given === undefined ? now : now + 1;
        // Only a dead worker leaves a time here. What it has missed is then made up for, or counted.
        const firstDue =
          readCell(row, ReceiverCell.nextDue) || anchor + Math.ceil((from - anchor) / period) * period;
        this.anchor = given ?? firstDue;
        // New terms show at once, except where the updates are meant to be spread or to fall on an anchor-time.
        const startsNow =
          occasion === 'restart' &&
          given !== undefined &&
          trigger.anchor === undefined &&
          !(connection && device.stagger > 0);
        writeCell(row, ReceiverCell.nextDue, startsNow ? firstDue - period : firstDue);
        return { kind: 'periodic', ...common, store, period, firstDue, startsNow };
      }
      case 'on-change':
        return { interrupted, recovered: occasion === 'recover', ...common, ...trigger };
      case 'stream': {
        const { stream, replayFrom } = trigger;
        const afterSerial = occasion === 'start' ? readCell(row, ReceiverCell.lastSerial) : replayCutAt;
        const replays = afterSerial !== undefined && replayFrom !== undefined;
        const replay = replays
          ? { since: replayFrom - wallOffset - device.clockSkew, afterSerial }
          : undefined;
        return { kind: 'stream', ...common, stream, replay };
      }
    }
  }
}
