/** One round's figures, by the key of their metric. */
export type Sample = Readonly<Record<string, number>>;

export interface Metric {
  readonly key: string;
  readonly label: string;
  /** A count of faults: summed over the rounds, since a median would hide it, and not plotted. */
  readonly fault?: boolean;
}

export interface Verdict {
  readonly target: string;
  readonly figure: string;
  readonly met: boolean;
}

/** All that a child needs to rebuild a load. */
export interface Conditions {
  readonly quick: boolean;
  /** Folders that hold ietf-routing. */
  readonly yang: readonly string[];
}

export interface Variant {
  readonly name: string;
  /** The most rounds, for one that takes long. */
  readonly maxRounds?: number;
  /** Runs in a process of its own, which ends afterwards and takes its sinks and threads with it. */
  measure(changesPerSecond: number): Promise<Sample>;
}

/** A variant's figure over its rounds. NaN where it has none. */
export type Figures = (variant: string, metric: string) => number;

export interface Load {
  readonly name: string;
  readonly workload: string;
  /** Its variants are given half the product's highest rate of changes. */
  readonly atHalfRate?: boolean;
  readonly variants: readonly Variant[];
  readonly metrics: readonly Metric[];
  judge(figures: Figures): Verdict[];
}

export const PRODUCT = 'yangcast';
export const PLAIN = 'plain script';
export const FLOOR = 'floor';

export const LOST: Metric = { key: 'lost', label: 'lost', fault: true };

export function timing({ quick }: Conditions): { warmUpMs: number; measureMs: number } {
  return quick ? { warmUpMs: 200, measureMs: 300 } : { warmUpMs: 800, measureMs: 1500 };
}
