import { messageOf } from '../errors.js';
import type { RunReport } from '../ledger/report.js';

/** A run broke after its fleet was up. What it sent has reached a collector all the same, so the ledger stays. */
export class RunFailure extends Error {
  override readonly name = 'RunFailure';

  constructor(
    cause: unknown,
    readonly report: RunReport,
  ) {
    super(messageOf(cause), { cause });
  }
}
