import { familyOf } from '@yangcast/common';
import type { Endpoint } from '../scenario/values.js';

/** The destination in a capture for which the user named none, in the family of the source addresses. */
export function unusedCollector(firstSource: string | undefined): Endpoint {
  return { host: familyOf(firstSource ?? '') === 6 ? '::1' : '127.0.0.1', port: 10_003 };
}
