/** The leaves of the error-info structures of RFC 8639 §2.4.6 and RFC 8641 §3.8. */
export interface Hints {
  readonly 'period-hint'?: number;
  readonly 'filter-failure-hint'?: string;
  readonly 'object-count-estimate'?: number;
  readonly 'object-count-limit'?: number;
  readonly 'kilobytes-estimate'?: number;
  readonly 'kilobytes-limit'?: number;
}

/** A subscription, or an RPC on one, that the publisher refuses. */
export class SubscriptionError extends Error {
  override readonly name = 'SubscriptionError';

  constructor(
    /** The error identity, as `module:name`. */
    readonly reason: string,
    readonly detail: string,
    readonly hints: Hints = {},
  ) {
    super(`${detail} (${reason})`);
  }
}

/** An option that is unknown, or has a value that cannot work. */
export class OptionError extends Error {
  override readonly name = 'OptionError';
}

/** A shard cannot take the call: its queue is full, it is lost for good, or the publisher is closed. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}
