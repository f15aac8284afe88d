import { expect, it } from 'vitest';
import { runExample, withoutNumbers } from '../testing/example.js';
import { shared } from './outside.js';

it('the example openconfig-fleet prints what its README shows', async () => {
  const { stdout, stderr, promised } = await runExample('openconfig-fleet', {
    OPENCONFIG: shared('yang/openconfig'),
  });
  const shapeOf = (text: string) => withoutNumbers(text).replace(/UP|DOWN/g, 'STATUS');
  expect(shapeOf(stdout)).toBe(shapeOf(promised));
  expect(stdout).toMatch(/^10 routers sent \d+ messages, [1-9]\d* of them/);
  expect(stderr).toBe('');
});
