import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { VirtualClock, type Clock } from '@yangcast/engine';
import type { RunSettings } from './settings.js';

/** Time as the runner sees it, real or virtual. */
export interface RunClock {
  readonly virtual: boolean;
  /** Without one, the publisher has the system's. */
  readonly publisherClock?: Clock;
  now(): number;
  /** Resolves early if the run is stopped. */
  waitUntil(time: number): Promise<void>;
  /** Waits until the publisher is idle, so that what follows happens in the same order on every run. */
  settle(): Promise<void>;
}

/** How far time moves between two checks of the abort signal. */
const LONGEST_WAIT_MS = 1000;

export function createRunClock({ virtual, start }: RunSettings, signal: AbortSignal): RunClock {
  return virtual ? virtualTime(new VirtualClock(start), signal) : realTime(signal);
}

function virtualTime(clock: VirtualClock, signal: AbortSignal): RunClock {
  return {
    virtual: true,
    publisherClock: clock,
    now: () => clock.now(),
    settle: () => clock.advanceTo(clock.now()),
    async waitUntil(time) {
      // Time in which nothing is due passes in one step.
      for (let due = 0; clock.now() < time && !signal.aborted; due = clock.deadline) {
        await clock.advanceTo(Math.min(time, Math.max(clock.now() + LONGEST_WAIT_MS, due)));
        await nextTurn();
      }
    },
  };
}

export function realTime(signal: AbortSignal): RunClock {
  const origin = Date.now() - performance.now();
  const now = (): number => origin + performance.now();
  return {
    virtual: false,
    now,
    settle: () => Promise.resolve(),
    async waitUntil(time) {
      while (now() < time && !signal.aborted) {
        await sleep(Math.min(time - now(), LONGEST_WAIT_MS), undefined, { signal }).catch(() => undefined);
      }
    },
  };
}
