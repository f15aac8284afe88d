import { formatNumber } from '../output/numbers.js';
import type { Verdict } from './load.js';

/** A figure that is NaN meets nothing. `unit` follows the number as it is. */
export function atMost(subject: string, figure: number, limit: number, unit = ''): Verdict {
  const target = `${subject}: at most ${formatNumber(limit)}${unit}`;
  return { target, figure: formatNumber(figure) + unit, met: figure <= limit };
}

export function atLeast(subject: string, figure: number, limit: number, unit = ''): Verdict {
  const target = `${subject}: at least ${formatNumber(limit)}${unit}`;
  return { target, figure: formatNumber(figure) + unit, met: figure >= limit };
}

/** For a figure that means something only if a condition held. */
export function provided(holds: boolean, otherwise: string, verdict: Verdict): Verdict {
  return holds ? verdict : { ...verdict, figure: `${verdict.figure} (${otherwise})`, met: false };
}
