import {
  DataError,
  DeviceIdentity,
  DevicePart,
  DeviceValue,
  parseTextScalar,
  type LeafNode,
  type Scalar,
} from '@yangcast/yang';
import { timeFormatOf } from './link-lists.js';

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** Three bytes of a MAC address, for each way to spell one. */
const MAC_PART = new DevicePart(({ number }) => hex(number, 6).replace(/(..)(..)/, '$1:$2:'));
const groupedMacPart = (mark: string): DevicePart =>
  new DevicePart(({ number }) => hex(number, 6).replace(/(..)(....)/, `$1${mark}$2${mark}`));
const GROUPED_MAC_PARTS = new Map(['.', '-'].map((mark) => [mark, groupedMacPart(mark)]));
const SERIAL_PART = new DevicePart(({ number }) => String(number).padStart(8, '0'));
const BOOT_TIME = new DevicePart(({ bootTime }) => new Date(bootTime).toISOString());

/** RFC 5737. */
const IPV4_NETWORKS = ['192.0.2', '198.51.100', '203.0.113'];
const HOST_NAME = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/i;
/** Below such a node, an address is another device's, or a shared one. */
const NOT_OWN =
  /\b(?:neighbou?rs?|peers?|remote|next-?hops?|gateway|virtual|vrrp|groups?|dest(?:ination)?|servers?|helper|routes?|entry|acl|\w*mask)\b/;
const SAMPLE = new DeviceIdentity(1);

/** The MAC address of a device's first port. */
export function chassisIdOf(number: number): string {
  return `02:${MAC_PART.textFor(new DeviceIdentity(number))}:00:00`;
}

/** What takes the place of a generated value that no two real devices would share. */
export function ownValue(leaf: LeafNode, text: string): DeviceValue | undefined {
  if (leaf.type.base === 'leafref') return ownValue(leaf.type.target, text);
  const value = ownText(leaf, text) ?? ownAddress(leaf, text);
  return value && accepts(leaf, value.textFor(SAMPLE)) ? value : undefined;
}

function accepts(leaf: LeafNode, text: string): boolean {
  try {
    parseTextScalar(leaf, text);
    return true;
  } catch (error) {
    if (error instanceof DataError) return false;
    throw error;
  }
}

/** What takes the place of a time that a reboot moves. */
export function afterReboot(leaf: LeafNode, value: Scalar): DeviceValue | Scalar | undefined {
  if (/^(?:(?:sys(?:tem)?-)?up-?time|seconds-since-.*)$/.test(leaf.name) && Number(value) > 0)
    return accepts(leaf, '0') ? parseTextScalar(leaf, '0') : undefined;
  if (!/discontinuity-time$|^(?:last-clear|last-change|boot-(?:date)?time)$/.test(leaf.name))
    return undefined;
  // Cisco IOS XR counts seconds since the epoch.
  if (leaf.type.base === 'uint32' && Number(value) > 1e9 && leaf.name === 'last-discontinuity-time')
    return new DeviceValue(({ bootTime }) => String(Math.floor(bootTime / 1000)));
  const format = timeFormatOf(leaf);
  if (format?.(0) === BOOT_TIME.textFor(SAMPLE)) return DeviceValue.around('', BOOT_TIME);
  return format && new DeviceValue(({ bootTime }) => format(bootTime));
}

function ownText({ name, lineage }: LeafNode, text: string): DeviceValue | undefined {
  if (/serial(?:-?(?:no|num|number))?$/.test(name))
    return DeviceValue.around('SN', SERIAL_PART, /\d{1,6}$/.exec(text)?.[0]);
  if (!/^(?:host|system)-?name$/.test(name) || lineage.some(({ kind }) => kind === 'list')) return undefined;
  return new DeviceValue((device) => (HOST_NAME.test(device.name) ? device.name : `host${device.number}`));
}

function ownAddress(leaf: LeafNode, text: string): DeviceValue | undefined {
  const mac = macAddress(text);
  const address = mac ?? ipv4Address(text) ?? ipv6Address(text);
  if (!address || leaf.name.startsWith('local-')) return address;
  const place = leaf.lineage.map(({ name }) => name).join(' ');
  return !NOT_OWN.test(place) && (mac ?? /interface|(?:router|lsr)-?id|source/.test(place))
    ? address
    : undefined;
}

/** Locally administered: the device's number, and then the port's. */
function macAddress(text: string): DeviceValue | undefined {
  const [, block, port] = /^0[02]005e(..)(....)$/.exec(text.replace(/[:.-]/g, '')) ?? [];
  if (block === undefined || port === undefined) return undefined;
  const first = hex(((parseInt(block, 16) << 2) | 2) & 0xff, 2);
  // RFC 7042's addresses for documentation have only their last byte to differ in.
  const [high, low] = [text.startsWith('00') ? '00' : port.slice(0, 2), port.slice(2)];
  const grouped = GROUPED_MAC_PARTS.get(text.charAt(4));
  if (grouped) return DeviceValue.around(first, grouped, high + low);
  return DeviceValue.around(`${first}:`, MAC_PART, `:${high}:${low}`);
}

/** Each device has three /24 of 10.0.0.0/8, or of the reserved 240.0.0.0/4 once that is used up. */
function ipv4Address(text: string): DeviceValue | undefined {
  const host = text.slice(text.lastIndexOf('.'));
  const index = IPV4_NETWORKS.indexOf(text.slice(0, -host.length));
  if (index < 0 || !/^\.\d+(?:\/\d+)?$/.test(host)) return undefined;
  return new DeviceValue(({ number }) => {
    const network = number * IPV4_NETWORKS.length + index;
    const first = network < 2 ** 16 ? 10 : 240 + ((network >> 16) % 15);
    return `${first}.${(network >> 8) & 0xff}.${network & 0xff}${host}`;
  });
}

/** Neither of the device's groups is zero, so the text stays canonical (RFC 5952). */
function ipv6Address(text: string): DeviceValue | undefined {
  const subnet = /^2001:db8(:\w+:\w+::\/64)$/.exec(text)?.[1];
  // The documentation range has no room for both, so a device's subnets are local ones (RFC 4193).
  if (subnet) return new DeviceValue(({ number }) => groups(0xfd00, number) + subnet);
  const host = /^2001:db8(::\w+(?::\w+)?(?:\/\d+)?)$/.exec(text)?.[1];
  if (host === undefined) return undefined;
  return new DeviceValue(({ number }) => `2001:db8:${groups(0xd000, number)}${host}`);
}

function groups(first: number, number: number): string {
  return `${hex(first + Math.floor(number / 0xffff), 4)}:${hex((number % 0xffff) + 1, 1)}`;
}
