import { setFlagsFromString } from 'node:v8';
import type { Scenario } from '../scenario/scenario.js';

const LARGE_FLEET = 50_000;

/**
 * V8 lets a heap grow to four times its live size between collections, which a large fleet cannot afford. The flag
 * holds for the whole process, so the command sets it and the library does not.
 */
export function limitHeapGrowth({ groups = [] }: Pick<Scenario, 'groups'>): void {
  const size = groups.reduce((sum, { devices = 1 }) => sum + devices, 0);
  if (size >= LARGE_FLEET) setFlagsFromString('--heap-growing-percent=15');
}
