import { build, type Histogram } from 'hdr-histogram-js';
import { sequenceIn } from '../workloads/changes.js';

/** When each change is meant to be made, on the shared clock. */
export interface Timetable {
  /** The sequence number of the change that is due at `start`. Earlier ones are not recorded. */
  readonly first: number;
  readonly start: number;
  readonly perSecond: number;
  /** The changes that are due within this time of `start` are counted, but not timed. */
  readonly runUpMs?: number;
}

/** In milliseconds, but for `count`: the changes that arrived. */
export type Latencies = Readonly<Record<'count' | 'p50' | 'p90' | 'p99' | 'p999' | 'max', number>>;

/** Times from the timetable, not from the send, so that a sender that falls behind cannot hide it. */
export class LatencyLog {
  private readonly microseconds: Histogram = build({ numberOfSignificantValueDigits: 3 });
  private count = 0;

  constructor(private readonly timetable: Timetable) {}

  record(payload: Buffer, arrival: number): void {
    const { first, start, perSecond, runUpMs = 0 } = this.timetable;
    const sequence = sequenceIn(payload);
    if (sequence === undefined || sequence < first) return;
    this.count++;
    const intended = start + ((sequence - first) * 1000) / perSecond;
    if (intended < start + runUpMs) return;
    this.microseconds.recordValue(Math.max(0, Math.round((arrival - intended) * 1000)));
  }

  summary(): Latencies {
    const at = (percentile: number): number => this.microseconds.getValueAtPercentile(percentile) / 1000;
    return { count: this.count, p50: at(50), p90: at(90), p99: at(99), p999: at(99.9), max: at(100) };
  }
}
