import { draw } from '../draw.js';
import type { FlapSchedule } from './simulation.js';

/** Whether a schedule has its link down, and until when that holds at least. */
export function flapAt(
  { seed, interval, downTime }: FlapSchedule,
  from: number,
  now: number,
): { readonly down: boolean; readonly until: number } {
  for (let turn = Math.floor(Math.max(0, now - from - 1.5 * downTime - 1) / interval); ; turn++) {
    const start = from + Math.floor((turn + draw(seed, turn)) * interval);
    const end = start + Math.ceil(downTime * (0.5 + draw(seed + 1, turn)));
    if (end > now) return { down: start <= now, until: start <= now ? end : start };
  }
}
