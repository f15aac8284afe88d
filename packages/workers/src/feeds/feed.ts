import { encoderFor, FilterError, type AccessRights, type CounterReader, type Encoder } from '@yangcast/yang';
import type { Stores } from '../device/stores.js';
import type { Output } from '../output.js';
import type { Denial, FeedTerms, Principal } from '../protocol/commands.js';
import type { StallCause } from '../protocol/reply.js';
import type { Runtime } from '../runtime.js';

/** The device, as its feeds see it. */
export interface FeedHost {
  readonly runtime: Runtime;
  readonly stores: Stores;
  rights(principal: Principal): AccessRights;
  countDenial(of: Denial): void;
  readCounters(): CounterReader & { detach(): void };
}

/** Produces the bodies for one receiver of one subscription, from its start until it is stopped or stalls. */
export abstract class Feed<Terms extends FeedTerms = FeedTerms> {
  readonly output: Output;
  protected readonly encoder: Encoder;
  private halted = false;

  constructor(
    protected readonly host: FeedHost,
    readonly id: number,
    public terms: Terms,
  ) {
    this.output = host.runtime.outputOf(id);
    this.encoder = encoderFor(host.stores.model.schema, terms.encoding);
  }

  get stalled(): boolean {
    return this.halted;
  }

  protected get live(): boolean {
    return !this.halted && this.host.runtime.now <= this.terms.stopAt;
  }

  abstract start(): void;

  /** Makes the update of a joined feed. */
  pull(): void {
    // An event stream is never joined.
  }

  stop(): void {
    this.halted = true;
  }

  /** RFC 8641 §3.11.1: an update that cannot be made means suspension, which is the coordinator's to announce. */
  protected stall(cause: StallCause, detail: string, missed = 1): void {
    this.halted = true;
    this.output.reply.report(this.id, { type: 'stalled', cause, missed, detail });
  }

  protected stallOnFilterError(error: unknown): void {
    if (!(error instanceof FilterError)) throw error;
    this.stall('filter', error.message);
  }
}
