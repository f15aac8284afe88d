import { hashText } from '@yangcast/common';
import { parseDuration } from '@yangcast/engine';
import { type FlapSchedule, type Traffic, type WiredPort } from '@yangcast/workers';
import { encodeKey } from '@yangcast/yang';
import { BUILTIN_BEHAVIOURS } from '../behaviours/index.js';
import { DEFAULTS, type LinkFlapOptions } from '../behaviours/options.js';
import { behavioursOf, type Group } from '../fleet/group.js';
import { Dice } from '../generate/dice.js';
import { drawTraffic, LINK_SPEED } from '../generate/traffic.js';
import type { Port } from './graph.js';

export function keyOf(port: Port): string {
  return encodeKey(port.name ?? '');
}

/** What both ends know of a link. It follows from the seed and their names, so every slice finds the same. */
export function linkOf(
  port: Port,
  peer: Port,
  groups: readonly Group[],
  seed: number,
): Omit<WiredPort, 'peerUp' | 'upSince'> {
  const ends = [port, peer];
  const label = (end: Port): string => `${end.node.name}:${end.name ?? ''}`;
  // The speed of a port in the user's own data is not known, so a low one is assumed.
  const speed = ends.every(({ node }) => groups[node.group]?.generated) ? LINK_SPEED : LINK_SPEED / 10;
  const sentBy = (end: Port): Traffic => drawTraffic(speed, new Dice(seed, label(end)));
  const seedOf = (end: Port): number => hashText(`${seed} ${label(end)}`) | 0;
  const { name, group, offset } = peer.node;
  return {
    key: keyOf(port),
    peer: { name, number: (groups[group]?.firstIndex ?? 0) + offset + 1, port: peer.name ?? '' },
    seed: (seedOf(port) + seedOf(peer)) | 0,
    in: sentBy(peer),
    out: sentBy(port),
    flaps: ends.flatMap((end) => flapsOf(end, groups[end.node.group], seedOf(end))),
  };
}

/** One port's share of what `link-flaps` does to its device. */
function flapsOf({ node, name = '' }: Port, group: Group | undefined, seed: number): FlapSchedule[] {
  const behaviours = (group && behavioursOf(group, node.offset)) ?? [];
  return behaviours.flatMap(({ module, options }, index) => {
    if (module !== BUILTIN_BEHAVIOURS['link-flaps'].module) return [];
    const given = (options ?? {}) as LinkFlapOptions;
    const { interval, downTime, lists, names } = { ...DEFAULTS['link-flaps'], ...given };
    if (names?.includes(name) === false || lists?.some((list) => /[/:]interface$/.test(list)) === false)
      return [];
    const candidates = names?.length ?? group?.placement?.images[node.offset]?.names.length ?? 1;
    return {
      seed: (seed + 2 * index) | 0,
      interval: parseDuration(interval) * candidates,
      downTime: parseDuration(downTime),
    };
  });
}
