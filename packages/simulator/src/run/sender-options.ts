import { randomInt } from 'node:crypto';
import type { SenderOptions } from '@yangcast/transport-udp';
import type { Scenario } from '../scenario/scenario.js';
import type { RunSettings } from './settings.js';

/** All but the capture, since opening that writes a file. */
export function senderOptions(
  { udp = {}, faults = {}, seed, pcap, groups = [] }: Scenario,
  settings: RunSettings,
  liveLoss?: Float64Array,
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
    anySource: groups.some(({ address = 'none' }) => address !== 'none'),
    // Faults make the first Message IDs repeatable. `liveLoss` alone must not, so a random seed is drawn here.
    seed: seed ?? (faulty ? undefined : pcap === undefined ? randomInt(2 ** 32) : 0),
    faults: faulty || liveLoss ? { ...chances, liveLoss, seed: settings.traits.seed } : undefined,
  };
}
