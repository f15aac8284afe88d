// The canonical forms that RFC 9911 states in the descriptions of its typedefs.
import { domainToUnicode } from 'node:url';
import { canonicalIpv4Prefix, canonicalIpv6Address, canonicalIpv6Prefix } from '@yangcast/common';
import type { LeafNode } from '../model.js';

/** Takes a text that has passed the typedef's patterns. */
type Canonicaliser = (text: string, leaf: LeafNode) => string;

const lowerCase = (text: string): string => text.toLowerCase();

const BY_TYPEDEF = new Map<string, Canonicaliser>([
  ['ietf-inet-types:ipv4-prefix', canonicalIpv4Prefix],
  ['ietf-inet-types:ipv6-address', canonicalIpv6Address],
  ['ietf-inet-types:ipv6-prefix', (text) => canonicalIpv6Prefix(text, true)],
  ['ietf-inet-types:ipv6-address-and-prefix', (text) => canonicalIpv6Prefix(text, false)],
  ['ietf-inet-types:domain-name', lowerCase],
  ['ietf-inet-types:email-address', emailAddress],
  // XML compares namespaces character by character.
  ['ietf-inet-types:uri', (text, { name }) => (name === 'namespace' ? text : uri(text))],
  ['ietf-yang-types:date-and-time', inUtc],
  ['ietf-yang-types:time', (text) => inUtc(`2000-01-02T${text}`).slice('2000-01-02T'.length)],
  // A date has no time of day, so it cannot be moved to UTC.
  ['ietf-yang-types:date', (text) => text.replace(/-00:00$/, 'Z')],
  ['ietf-yang-types:hex-string', lowerCase],
  ['ietf-yang-types:language-tag', lowerCase],
  ['ietf-yang-types:mac-address', lowerCase],
  ['ietf-yang-types:phys-address', lowerCase],
  ['ietf-yang-types:uuid', lowerCase],
  ['openconfig-inet-types:domain-name', lowerCase],
]);

/** Undefined for a type whose strings are stored as given. */
export function canonicaliserOf(typedefs: readonly string[]): Canonicaliser | undefined {
  return typedefs.map((name) => BY_TYPEDEF.get(name)).find((found) => found !== undefined);
}

/** A device's offset is +00:00. `Z` says that the local offset is not known, and so does -00:00. */
function inUtc(text: string): string {
  if (text.endsWith('Z')) return text;
  const [, minute, seconds, offset] = /^(.{16})(.*)([+-]\d\d:\d\d)$/.exec(text) ?? [];
  if (offset === '-00:00') return `${minute}${seconds}Z`;
  // The seconds stay as they are, since Date knows neither leap seconds nor long fractions.
  const toMinute = (zone = ''): string | undefined =>
    (new Date(`${minute}${zone}`).toJSON() as string | null)?.slice(0, 16);
  const shifted = minute !== undefined && toMinute('Z') === minute && toMinute(offset);
  return shifted ? `${shifted}${seconds}+00:00` : text;
}

function emailAddress(text: string): string {
  return text.replace(/(?<=@)[^@[]+$/, (domain) => domainToUnicode(domain) || lowerCase(domain));
}

/** RFC 3986 §6.2.2.1, §6.2.2.2. */
function uri(text: string): string {
  return text
    .replace(/%[\da-f]{2}/gi, (triplet) => {
      const character = String.fromCharCode(parseInt(triplet.slice(1), 16));
      return /[\w.~-]/.test(character) ? character : triplet;
    })
    .replace(/^[a-z][a-z\d+.-]*:/i, lowerCase)
    .replace(
      /^([^/?#]+:\/\/(?:[^/?#@]*@)?)([^/?#]*)/,
      (_all, start: string, host: string) => start + lowerCase(host),
    )
    .replace(/%[\da-f]{2}/gi, (triplet) => triplet.toUpperCase());
}
