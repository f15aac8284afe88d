import { existsSync, readFileSync } from 'node:fs';

/** Milliseconds on a clock that all processes of the machine share. */
export function sharedNow(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

/** User and system time of all threads of this process, without its children. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The CPU time of the main thread. Without Linux's count it is the time that the event loop was not idle. */
export function hostSeconds(): number {
  const file = `/proc/self/task/${process.pid}/schedstat`;
  return existsSync(file)
    ? parseInt(readFileSync(file, 'utf8')) / 1e9
    : performance.eventLoopUtilization().active / 1000;
}

export function peakResidentMib(): number {
  return process.resourceUsage().maxRSS / 1024;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
