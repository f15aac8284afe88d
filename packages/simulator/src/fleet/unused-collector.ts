import type { Endpoint } from '../scenario/values.js';

/** The destination in a capture for which the user named none, in the family of the source addresses. */
export function unusedCollector(firstSource: string | undefined): Endpoint {
  return { host: firstSource?.includes(':') ? '::1' : '127.0.0.1', port: 10_003 };
}
