import { formatEndpoint } from '@yangcast/common';
import type { Publisher } from '@yangcast/engine';
import { destinationsOf } from '../fleet/configuration.js';
import type { Group } from '../fleet/group.js';

const LOOK_EVERY_MS = 1000;

/** Warns once when ICMP says that a collector is not there. The returned function checks once more and stops watching. */
export function watchForClosedPort(
  publisher: Publisher,
  groups: readonly Group[],
  warn: (message: string) => void,
): () => void {
  const look = (): void => {
    if (!publisher.stats().udp?.unreachable) return;
    clearInterval(timer);
    const endpoints = groups.flatMap(({ config }) => destinationsOf(config));
    const names = new Set(endpoints.map(({ host, port }) => formatEndpoint(host, port)));
    warn(
      `ICMP says that ${[...names].join(' or ') || 'a collector'} is unreachable; is the collector running?`,
    );
  };
  const timer = setInterval(look, LOOK_EVERY_MS).unref();
  return () => {
    clearInterval(timer);
    look();
  };
}
