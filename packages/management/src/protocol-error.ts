import { asError } from '@yangcast/common';
import { DataError, FilterError, SubscriptionError, UnavailableError } from '@yangcast/engine';
import type { DataErrorTag } from '@yangcast/yang';

/** RFC 6241 appendix A. */
export type ErrorTag =
  | DataErrorTag
  | 'in-use'
  | 'lock-denied'
  | 'resource-denied'
  | 'missing-attribute'
  | 'bad-attribute'
  | 'unknown-attribute'
  | 'operation-not-supported';

interface ErrorDetails {
  readonly type?: 'rpc' | 'protocol' | 'application';
  readonly appTag?: string;
  /** An RFC 8040 path. */
  readonly path?: string | undefined;
  /** Leaves of `error-info`. An array has RFC 8040 paths. */
  readonly info?: Readonly<Record<string, string | number | readonly string[]>>;
  /** The structure that holds those leaves, where they are not NETCONF's own. */
  readonly structure?: { readonly module: string; readonly name: string } | undefined;
  /** The HTTP status, where the tag alone does not give it. */
  readonly status?: number | undefined;
}

/** A refusal, as both protocols report it. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';

  constructor(
    readonly tag: ErrorTag,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  get type(): string {
    return this.details.type ?? 'protocol';
  }
}

/** RFC 8640 §7. Every other identity is an `invalid-value`. */
const TAGS_BY_IDENTITY: Readonly<Record<string, ErrorTag>> = {
  'insufficient-resources': 'resource-denied',
  'replay-unsupported': 'operation-not-supported',
  'on-change-unsupported': 'operation-not-supported',
  'on-change-sync-unsupported': 'operation-not-supported',
  'update-too-big': 'too-big',
  'sync-too-big': 'too-big',
  'unchanging-selection': 'operation-failed',
};

export function toProtocolError(error: unknown): ProtocolError {
  const type = 'application';
  if (error instanceof ProtocolError) return error;
  if (error instanceof SubscriptionError) return subscriptionRefusal(error);
  if (error instanceof DataError) {
    const { tag, message, path, appTag, info } = error;
    if (tag === 'malformed-message') return new ProtocolError(tag, message, { type: 'rpc' });
    // RFC 8040 §7: a broken constraint is no fault of the server.
    return new ProtocolError(tag, message, {
      type,
      path,
      appTag,
      info,
      status: tag === 'operation-failed' ? 412 : undefined,
    });
  }
  if (error instanceof FilterError) return new ProtocolError('invalid-value', error.message, { type });
  const tag = error instanceof UnavailableError ? 'resource-denied' : 'operation-failed';
  return new ProtocolError(tag, asError(error).message, { type });
}

/** The hints go in `structure`, which the RPCs that can have any define. */
export function subscriptionRefusal(
  { reason, detail, hints }: SubscriptionError,
  structure?: ErrorDetails['structure'],
): ProtocolError {
  const identity = reason.slice(reason.indexOf(':') + 1);
  // That identity is only for terminations. In a request, the stream is a leafref without a target (RFC 7950 §15.5).
  if (identity === 'stream-unavailable')
    return new ProtocolError('invalid-value', detail, { type: 'application', appTag: 'instance-required' });
  const tag = TAGS_BY_IDENTITY[identity] ?? 'invalid-value';
  // Only this structure needs the reason again, which is then of its own module.
  const mandatory = structure?.name === 'resync-subscription-error' && { reason: identity };
  return new ProtocolError(tag, detail, {
    type: 'application',
    appTag: reason,
    // RFC 8650 §3.3.
    status: identity.startsWith('no-such-subscription') ? 404 : tag === 'too-big' ? 400 : undefined,
    ...(structure && Object.keys(hints).length > 0 && { info: { ...mandatory, ...hints }, structure }),
  });
}

export function unsupportedAction(): ProtocolError {
  return new ProtocolError(
    'operation-not-supported',
    "the only action is the reset of a subscription's receiver",
  );
}
