import { familyOf, type Endpoint } from '@yangcast/common';

/** The destination in a capture for which the user named none, in the family of the source addresses. */
export function unusedCollector(firstSource = ''): Endpoint {
  return { host: familyOf(firstSource) === 6 ? '::1' : '127.0.0.1', port: 10_003 };
}
