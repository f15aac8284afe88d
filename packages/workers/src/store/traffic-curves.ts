import { draw } from '../draw.js';
import { hashText } from '@yangcast/common';

// A counter follows one of a few curves. A curve tells how many seconds' worth of the counter's rate have
// passed by a time. Each has a closed form, so traffic varies without any write.

export const STOPPED = 0;
export const STEADY = 1;
/** A device has so many of its own, and then one for each link, which the other end has too. */
const OWN_CURVES = 14;
const FIRST_OWN = STEADY + 1;

// The load is 0.75 ± 0.3 over the day, ± 0.15 of noise, and up to 0.45 more in a burst: from 0.3 to 1.65.
const MEAN = 0.75;
const DAILY_SWING = 0.3;
const DAY = 86_400;
const BUSIEST_SECOND = 20 * 3600;
const NOISE = 0.075;
const SLOW_NOISE_SECONDS = 60;
/** There is one burst in each such time. It lasts from one to three times the shortest, and carries as much. */
const BURST_INTERVAL = 300;
const SHORTEST_BURST = 10;
const STRONGEST_BURST = 0.45;

export function varyingCurve(key: string): number {
  return FIRST_OWN + ((hashText(key) >>> 0) % OWN_CURVES);
}

export function linkCurve(port: number): number {
  return FIRST_OWN + OWN_CURVES + port;
}

/** Where each curve stands at a time in epoch milliseconds. Only differences mean anything. */
export function curvesAt(time: number, seed: number, links: readonly { readonly seed: number }[]): number[] {
  const seconds = time / 1000;
  const radian = DAY / (2 * Math.PI);
  const daily = MEAN * seconds + DAILY_SWING * radian * Math.sin(((seconds - BUSIEST_SECOND) % DAY) / radian);
  const curves = [0, seconds];
  for (let curve = 0; curve < OWN_CURVES; curve++)
    curves.push(daily + deviation((seed + 4 * curve) | 0, seconds));
  for (const link of links) curves.push(daily + deviation(link.seed, seconds));
  return curves;
}

function deviation(seed: number, seconds: number): number {
  const noise = wander(seed, seconds) + SLOW_NOISE_SECONDS * wander(seed + 1, seconds / SLOW_NOISE_SECONDS);
  return NOISE * noise + STRONGEST_BURST * SHORTEST_BURST * burstsBy(seed + 2, seconds);
}

/** Straight lines between seeded points, so the slope lies between −1 and 1. */
function wander(seed: number, at: number): number {
  const step = Math.floor(at);
  const from = draw(seed, step);
  return from + (draw(seed, step + 1) - from) * (at - step);
}

/** How many bursts have passed, with the part of one that is under way. */
function burstsBy(seed: number, seconds: number): number {
  const past = Math.floor(seconds / BURST_INTERVAL);
  const length = SHORTEST_BURST * (1 + 2 * draw(seed, past));
  const start = past * BURST_INTERVAL + (BURST_INTERVAL - length) * draw(seed + 1, past);
  return past + Math.min(1, Math.max(0, (seconds - start) / length));
}
