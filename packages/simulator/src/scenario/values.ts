import { splitEndpoint, type Endpoint } from '@yangcast/common';
import { parseDuration, type Duration } from '@yangcast/engine';
import { ScenarioError } from '../errors.js';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/i;
/** A pcap file counts seconds in 32 bits. */
export const LATEST_TIME = Date.UTC(2106, 0);

/** `HOST:PORT`, with an IPv6 address in brackets. `name` is the setting's, for the error. */
export function parseEndpoint(text: string, name: string): Endpoint {
  const endpoint = splitEndpoint(text);
  if (endpoint) return endpoint;
  throw new ScenarioError(`${name} must be HOST:PORT such as 127.0.0.1:10003 or [::1]:10003, not '${text}'`);
}

/** In epoch milliseconds. A time of day must name its zone, so that a run is the same everywhere. */
export function parseTime(text: string, name: string): number {
  const day = TIME.exec(text)?.[1];
  const time = Date.parse(text);
  if (day !== undefined && time >= 0 && time < LATEST_TIME && new Date(day).toISOString().startsWith(day)) {
    return time;
  }
  throw new ScenarioError(
    `${name} must be a time from 1970 to 2105 with its zone, such as 2026-01-01T00:00:00Z, not '${text}'`,
  );
}

/** In centiseconds, the unit of RFC 8641. */
export function parsePeriod(period: Duration, name: string): number {
  const centiseconds = parseDuration(period, name) / 10;
  if (Number.isInteger(centiseconds) && centiseconds >= 1 && centiseconds < 2 ** 32) return centiseconds;
  throw new ScenarioError(`${name} must be a multiple of 10ms, from 10ms to 497d, not '${period}'`);
}
