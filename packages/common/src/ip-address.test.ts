import { expect, it } from 'vitest';
import { canonicalIpv6Address } from './inet-types.js';
import { canonicalAddress, unmappedAddress, withoutZone } from './ip-address.js';

it('takes the zone off an address', () => {
  expect(['fe80::1%eth0', 'fe80::1', '192.0.2.1'].map(withoutZone)).toEqual([
    'fe80::1',
    'fe80::1',
    '192.0.2.1',
  ]);
});

it('unmaps only an IPv4-mapped address', () => {
  expect(['::ffff:192.0.2.1', '::ffff:1'].map(unmappedAddress)).toEqual(['192.0.2.1', '::ffff:1']);
  expect(canonicalAddress('::FFFF:c000:201')).toBe('192.0.2.1');
});

it('leaves the zone of an ipv6-address as it is', () => {
  expect(canonicalIpv6Address('FE80:0::1%Eth\u20280')).toBe('fe80::1%Eth\u20280');
});
