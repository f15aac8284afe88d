import type { Fleet, Member } from '../fleet/fleet.js';
import { GRID_MS } from '../fleet/timeline.js';
import { elapsed } from '../ledger/figures.js';
import type { RunClock } from './run-clock.js';

/** Starts or stops the devices evenly over a time, so that their state notifications do not come as one burst. */
export async function spreadFleet(
  fleet: Fleet,
  direction: 'up' | 'down',
  spread: number,
  clock: RunClock,
  signal: AbortSignal,
): Promise<void> {
  if (spread === 0) return;
  if (direction === 'down') fleet.network.freeze();
  const members = fleet.all.filter(({ wanted }) => wanted);
  const act = (member: Member): Promise<void> => {
    member.wanted = direction === 'up';
    return fleet.align(member);
  };
  // A step that takes long delays the later ones, since catching up would be a burst.
  for (let done = 0, time = 0; done < members.length && !signal.aborted; time += GRID_MS) {
    const next = clock.now() + GRID_MS;
    const due = Math.min(Math.floor((time * members.length) / spread) + 1, members.length);
    await fleet.inBatches(members.slice(done, due), act, signal);
    done = due;
    await clock.waitUntil(next);
  }
}

/** Waits for the agreed moment, and gives the time from which the timeline counts. A late run keeps that moment too. */
export async function timelineStart(
  agreed: number | undefined,
  clock: RunClock,
  warn: (message: string) => void,
): Promise<number> {
  if (agreed === undefined) return clock.now();
  const late = clock.now() - agreed;
  if (late > 0) warn(`the fleet was up ${elapsed(late)} after the agreed start, so its timeline catches up`);
  await clock.waitUntil(agreed);
  return Math.min(agreed, clock.now());
}
