import { describe, expect, it } from 'vitest';
import { runExample, withoutNumbers } from './testing/example.js';

describe('the example', () => {
  it.each(['discrete-event', 'qos-squeeze'])('%s prints what its README shows', async (name) => {
    const { stdout, stderr, promised } = await runExample(name);
    expect({ stdout, stderr }).toEqual({ stdout: promised, stderr: '' });
  });

  it('collector-ramp reaches 100 devices, and loses nothing', async () => {
    const { stdout, stderr, promised } = await runExample('collector-ramp');
    const kindsOfLine = (text: string) => new Set(withoutNumbers(text).split('\n'));
    expect(kindsOfLine(stdout)).toEqual(kindsOfLine(promised));
    expect(stdout).toMatch(/ 100 devices.*\nSent (\d+) messages\. Received \1,/);
    // Link flaps alone would make about three.
    expect(Number(/(\d+) were changes/.exec(stdout)![1])).toBeGreaterThan(15);
    expect(stderr).toBe('');
  });
});
