export interface Case {
  readonly name: string;
  readonly run: () => void;
}

export const SUITE_NAMES = ['edit', 'match', 'encode', 'schedule', 'send'] as const;

export type SuiteName = (typeof SUITE_NAMES)[number];

export interface CaseResult {
  readonly name: string;
  /** Elapsed time for one run. */
  readonly microseconds: number;
  /** The margin of error at 95 % confidence. */
  readonly marginPercent: number;
  readonly samples: number;
}
