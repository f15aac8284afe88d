import type { PublisherStats } from '@yangcast/engine';
import { sumOf } from './report.js';
import type { Sample } from './sample.js';

const MAX_SAMPLES = 1000;

export function sampleOf(stats: PublisherStats, timeMs: number): Sample {
  const { udp, shards } = stats;
  return {
    timeMs: Math.round(timeMs),
    devices: stats.devices,
    messages: stats.sent,
    bytes: stats.bytes,
    dropped: sumOf(stats.dropped),
    lost: udp ? udp.faults.loss + udp.faults.missingSegment : 0,
    periodicUpdates: shards.reduce((sum, shard) => sum + shard.periodicUpdates, 0),
    latenessMs: Math.round(shards.reduce((sum, shard) => sum + shard.latenessMs, 0)),
    delayMs: Math.round(stats.delayMs),
  };
}

/** Samples at even intervals. The interval doubles as the run goes on, so memory is bounded. */
export class Series {
  samples: Sample[] = [];
  private intervalMs = 1000;

  /** When the next sample is due, counted from the first. */
  get due(): number {
    return this.samples.length * this.intervalMs;
  }

  /** The last sample comes when the run ends, whether one is due or not. */
  end(sample: Sample): void {
    this.samples.push(sample);
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    if (this.samples.length < MAX_SAMPLES) return;
    this.samples = this.samples.filter((_, index) => index % 2 === 0);
    this.intervalMs *= 2;
  }
}
