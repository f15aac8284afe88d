import { setTimeout as sleep } from 'node:timers/promises';

export interface ReplayClock {
  /** Milliseconds since the epoch. */
  now(): number;
  waitUntil(time: number): Promise<void>;
}

const LONGEST_SLEEP_MS = 60_000;

/** Its waits end early when the signal fires. */
export function realClock(signal: AbortSignal): ReplayClock {
  const origin = Date.now() - performance.now();
  const now = (): number => origin + performance.now();
  return {
    now,
    async waitUntil(time) {
      while (now() < time && !signal.aborted)
        await sleep(Math.min(time - now(), LONGEST_SLEEP_MS), undefined, { signal }).catch(() => undefined);
    },
  };
}

/** Jumps to each time that is waited for. */
export function skippingClock(start: number): ReplayClock {
  let time = start;
  return {
    now: () => time,
    waitUntil(until) {
      time = Math.max(time, until);
      return Promise.resolve();
    },
  };
}
