import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SystemClock } from './clock.js';

beforeEach(() => void vi.useFakeTimers({ now: 1_000_000 }));
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

it('follows a jump of the wall clock in its offset alone, and ignores a small one', () => {
  const clock = new SystemClock();
  vi.setSystemTime(1_000_050);
  expect(clock.wallOffset()).toBe(0);
  vi.setSystemTime(400_000);
  expect([clock.now(), clock.wallOffset()]).toEqual([1_000_000, -600_000]);
});

it('does not take a pause between its reads of the two clocks for a jump', () => {
  const clock = new SystemClock();
  vi.spyOn(Date, 'now').mockImplementationOnce(() => (vi.advanceTimersByTime(300), 1_000_300));
  expect(clock.wallOffset()).toBe(0);
});

it('waits longer than a timer of Node can', () => {
  const clock = new SystemClock();
  const ring = vi.fn();
  clock.setTimer(clock.now() + 2 ** 32, ring);
  vi.advanceTimersByTime(2 ** 32 - 1);
  expect(ring).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(ring).toHaveBeenCalledOnce();
});

it('agrees with Date.now to the millisecond, whenever within one it was made', () => {
  let time = 5000.9;
  vi.spyOn(Date, 'now').mockImplementation(() => Math.floor(time));
  vi.spyOn(performance, 'now').mockImplementation(() => (time += 0.001) - 5000);
  const clock = new SystemClock();
  time = 6000.05;
  expect(Math.floor(clock.now())).toBe(6000);
});
