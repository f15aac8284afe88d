import { describe, expect, it } from 'vitest';
import { defaultInterfaces } from './index.js';

const options = { count: 300, seed: 1, now: Date.parse('2026-01-01T00:00:00Z') };
const { data, rates } = defaultInterfaces(options);
const entries: any[] = (data as any)['ietf-interfaces:interfaces'].interface;

describe('the default interfaces', () => {
  it('are eth0 upward, each with its own address and 12 moving counters', () => {
    expect(entries.slice(0, 2).map(({ name }) => name)).toEqual(['eth0', 'eth1']);
    expect(new Set(entries.map((entry) => entry['phys-address'])).size).toBe(300);
    expect(Object.values(rates).filter((rate) => rate > 0)).toHaveLength(12 * 300);
  });

  it.each(['in', 'out'])('carry Ethernet frames %s that fit the link at a rateScale of 1.5', (direction) => {
    for (const { name, speed } of entries) {
      const rate = (counter: string) =>
        rates[`/ietf-interfaces:interfaces/interface=${name}/statistics/${direction}-${counter}`]!;
      const packets = rate('unicast-pkts') + rate('broadcast-pkts') + rate('multicast-pkts');
      const preambleAndGap = 20 * packets;
      expect(1.5 * 8 * (rate('octets') + preambleAndGap)).toBeLessThan(Number(speed));
      expect(rate('octets') / packets).toBeGreaterThan(64);
      expect(rate('octets') / packets).toBeLessThan(1518);
    }
  });

  it('follow from the seed', () => {
    expect(defaultInterfaces(options)).toEqual({ data, rates });
    expect(defaultInterfaces({ ...options, seed: 2 }).rates).not.toEqual(rates);
  });

  it('can be none, but not fewer', () => {
    expect(defaultInterfaces({ ...options, count: 0 })).toEqual({ data: {}, rates: {} });
    expect(() => defaultInterfaces({ ...options, count: -1 })).toThrow('not -1');
  });
});
