import type { PublisherClock, Row } from '@yangcast/common';
import type { Notice } from './commands.js';
import type { Egress, EgressLimits } from './egress/egress.js';
import type { LateReceivers } from './late-receivers.js';
import type { Transport } from './transport.js';

/** Times are in milliseconds. */
export interface CoordinatorSettings extends EgressLimits {
  readonly maxMessageBytes: number;
  readonly maxUpdateBytes: number;
  readonly reannounce: number;
  readonly suspensionTimeout: number;
  readonly connectTimeout: number;
}

/** What the receivers and connections of one coordinator share. */
export interface CoordinatorContext {
  readonly settings: CoordinatorSettings;
  readonly clock: PublisherClock;
  readonly transport: Transport;
  readonly egress: Egress;
  readonly late: LateReceivers;
  /** See `CoordinatorCell`. */
  readonly totals: Row;
  notify(notice: Notice): void;
}
