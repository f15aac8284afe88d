// Addresses that are reserved for documentation, so that made-up data never names somebody's machine.

/** RFC 5737. */
const IPV4_NETWORKS = ['192.0.2', '198.51.100', '203.0.113'];

function ipv4Network(index: number): string {
  return IPV4_NETWORKS[Math.floor(index) % IPV4_NETWORKS.length] ?? '';
}

/** They repeat after 762. */
export function ipv4Address(index: number): string {
  return `${ipv4Network(index / 254)}.${(index % 254) + 1}`;
}

/** The three /24, then their halves, and so on. They repeat after 1,533. */
export function ipv4Prefix(index: number): string {
  const subnet = (Math.floor(index / IPV4_NETWORKS.length) % 511) + 1;
  const bits = 31 - Math.clz32(subnet);
  return `${ipv4Network(index)}.${(subnet - 2 ** bits) << (8 - bits)}/${24 + bits}`;
}

/** Two groups, neither of them zero, so that the addresses are canonical (RFC 5952). */
function ipv6Groups(index: number): string {
  return [Math.floor(index / 0xffff), index % 0xffff].map((group) => (group + 1).toString(16)).join(':');
}

/** RFC 3849. */
export function ipv6Address(index: number): string {
  return `2001:db8::${ipv6Groups(index)}`;
}

export function ipv6Prefix(index: number): string {
  return `2001:db8:${ipv6Groups(index)}::/64`;
}

/** RFC 7042 §2.1.2 reserves 256 addresses. Beyond them come locally administered ones. */
export function macAddress(index: number): string {
  const pairs = (index % 2 ** 24).toString(16).padStart(6, '0').replace(/../g, ':$&');
  return index < 256 ? `00:00:5e:00:53${pairs.slice(-3)}` : `02:00:5e${pairs}`;
}

/** RFC 5398. */
export function asNumber(index: number): number {
  return 64_496 + (index % 16);
}
