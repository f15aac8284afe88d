import { createPublisher, VirtualClock, type TemplateOptions } from '@yangcast/engine';
import { onTestFinished } from 'vitest';
import { BUILTIN_BEHAVIOURS } from '../index.js';

export const START = Date.parse('2026-01-01T00:00:00Z');

/** A device that runs one built-in behaviour under a virtual clock. It needs the package to be built. */
export async function running(
  name: keyof typeof BUILTIN_BEHAVIOURS,
  options: unknown,
  contents: TemplateOptions,
) {
  const clock = new VirtualClock(START);
  const warnings: string[] = [];
  const publisher = await createPublisher({
    clock,
    pool: { workers: 0 },
    onWarning: (text) => warnings.push(text),
  });
  onTestFinished(() => publisher.close());
  const behaviours = [{ module: BUILTIN_BEHAVIOURS[name].module, options }];
  const add = (device: string) => publisher.addDevice({ name: device, seed: 1, behaviours, ...contents });
  const router = await add('r1');

  /** What is at a path after each step of the clock. */
  async function watch(path: string, steps: number, step = 1000): Promise<any[]> {
    const seen = [];
    for (let count = 0; count < steps; count++) {
      await clock.advance(step);
      seen.push(Object.values(await router.get({ path }))[0]);
    }
    return seen;
  }

  return { clock, publisher, router, warnings, add, watch };
}
