import type { SenderOptions } from '@yangcast/transport-udp';
import type { Scenario } from '../scenario/scenario.js';
import type { RunSettings } from './settings.js';

/** All but the capture, since opening that writes a file. */
export function senderOptions(
  { udp = {}, faults = {}, seed }: Scenario,
  settings: RunSettings,
): SenderOptions {
  const { segmentOffload, unreachable, maxSockets } = udp;
  const { loss, missingSegment, duplication, reordering } = faults;
  const chances = { loss, missingSegment, duplication, reordering };
  const faulty = Object.values(chances).some(Boolean);
  return {
    sockets: settings.sends ? udp.sockets : 'none',
    segmentOffload,
    unreachable,
    maxSockets,
    seed,
    faults: faulty ? { ...chances, seed: settings.traits.seed } : undefined,
  };
}
