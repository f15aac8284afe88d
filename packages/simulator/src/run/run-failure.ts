import { messageOf } from '../errors.js';
import type { RunReport } from '../ledger/report.js';

/** A run failed after its fleet was up. It carries the report, since messages have been sent. */
export class RunFailure extends Error {
  override readonly name = 'RunFailure';

  constructor(
    cause: unknown,
    readonly report: RunReport,
  ) {
    super(messageOf(cause), { cause });
  }
}
