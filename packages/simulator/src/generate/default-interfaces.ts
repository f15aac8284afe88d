import { macAddress } from './addresses.js';
import { Dice } from './dice.js';
import type { GeneratedData } from './generated-data.js';
import { drawTraffic } from './traffic.js';

interface InterfaceOptions {
  readonly count: number;
  readonly seed: number;
  /** Milliseconds since the epoch. */
  readonly now: number;
  /** Bits a second, for all ports. */
  readonly speed?: number;
}

const SPEEDS = [1e9, 10e9, 10e9, 100e9];

/** The seconds since generated devices booted. */
export function uptimeOf(seed: number, dice = new Dice(seed)): number {
  return dice.integer(3600, 86_400);
}

/** Ethernet ports eth0, eth1, … in ietf-interfaces, all up and carrying traffic. */
export function defaultInterfaces({ count, seed, now, speed: givenSpeed }: InterfaceOptions): GeneratedData {
  if (!Number.isInteger(count) || count < 0) {
    throw new RangeError(`the number of interfaces must be a whole number from 0 up, not ${count}`);
  }
  const dice = new Dice(seed);
  const uptime = uptimeOf(seed, dice);
  const timeAfterBoot = (seconds: number): string =>
    new Date(now - (uptime - seconds) * 1000).toISOString().replace(/\.\d+Z$/, 'Z');
  const rates: Record<string, number> = {};

  const entries = Array.from({ length: count }, (_, index) => {
    const name = `eth${index}`;
    const speed = givenSpeed ?? SPEEDS[dice.integer(0, SPEEDS.length - 1)] ?? 1e9;
    const cameUp = dice.integer(20, 90);
    const statistics: Record<string, string | number> = { 'discontinuity-time': timeAfterBoot(0) };
    for (const [counter, rate] of counterRates(speed, dice)) {
      const total = Math.floor(rate * (uptime - cameUp));
      statistics[counter] = /octets|pkts/.test(counter) ? String(total) : total;
      rates[`/ietf-interfaces:interfaces/interface=${name}/statistics/${counter}`] = rate;
    }
    return {
      name,
      description: `Port ${index}`,
      type: 'iana-if-type:ethernetCsmacd',
      enabled: true,
      'admin-status': 'up',
      'oper-status': 'up',
      'last-change': timeAfterBoot(cameUp),
      'if-index': index + 1,
      'phys-address': macAddress(index),
      speed: String(speed),
      statistics,
    };
  });
  return { data: count > 0 ? { 'ietf-interfaces:interfaces': { interface: entries } } : {}, rates };
}

function counterRates(speed: number, dice: Dice): [counter: string, perSecond: number][] {
  return ['in', 'out'].flatMap((direction): [string, number][] => {
    const traffic = drawTraffic(speed, dice);
    return [
      [`${direction}-octets`, traffic.octets],
      [`${direction}-unicast-pkts`, traffic.unicast],
      [`${direction}-broadcast-pkts`, traffic.broadcast],
      [`${direction}-multicast-pkts`, traffic.multicast],
      [`${direction}-discards`, traffic.discards],
      [`${direction}-errors`, traffic.errors],
    ];
  });
}
