import type { Dice } from './dice.js';

/** Bits a second, for every link of generated data. */
export const LINK_SPEED = 10e9;
/** The most of its speed that a link carries, so that a `rateScale` of 1.5 still fits. */
const MAX_UTILISATION = 0.6;

/** What one direction of a link carries each second. */
export interface Traffic {
  readonly octets: number;
  readonly unicast: number;
  readonly broadcast: number;
  readonly multicast: number;
  readonly discards: number;
  readonly errors: number;
}

export function drawTraffic(bitsPerSecond: number, dice: Dice): Traffic {
  const octets = Math.floor((bitsPerSecond / 8) * dice.between(0.02, MAX_UTILISATION));
  const packets = octets / dice.between(400, 1100);
  const broadcast = packets * dice.between(0.0001, 0.001);
  const multicast = packets * dice.between(0.002, 0.02);
  return {
    octets,
    unicast: packets - broadcast - multicast,
    broadcast,
    multicast,
    discards: packets * dice.between(1e-6, 2e-5),
    errors: packets * dice.between(1e-7, 2e-6),
  };
}
