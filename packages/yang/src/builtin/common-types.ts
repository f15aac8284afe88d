import type { Statement } from '../schema/statement.js';
import {
  byDefault,
  enumeration,
  length,
  pattern,
  range,
  type,
  typedef,
  union,
  yangModule,
  type Part,
} from './builder.js';

const HEX = '[0-9A-Fa-f]';
const HEX_PAIRS = `(${HEX}{2}:)*${HEX}{2}`;
const DECIMAL = '(0|[1-9][0-9]*)';
const OCTET = '(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])';
const IPV4 = `${OCTET}([.]${OCTET}){3}`;
const IPV4_PREFIX = `${IPV4}/(3[0-2]|[12]?[0-9])`;
const IPV6 = ipv6Pattern();
const IPV6_PREFIX = `${IPV6}/(12[0-8]|1[01][0-9]|[0-9]{1,2})`;
const LABEL = '([A-Za-z0-9_][A-Za-z0-9_\\-]{0,61})?[A-Za-z0-9]';

/** RFC 4291 §2.2: eight groups, or fewer around one `::`; the last two may be an IPv4 address. */
function ipv6Pattern(): string {
  const group = `${HEX}{1,4}`;
  const upTo = (count: number): string => (count === 0 ? '' : `((${group}:){0,${count - 1}}${group})?`);
  const hexOnly = [0, 1, 2, 3, 4, 5, 6, 7].map((before) => `${upTo(before)}::${upTo(7 - before)}`);
  const mixed = [0, 1, 2, 3, 4, 5].map((before) => `${upTo(before)}::(${group}:){0,${5 - before}}`);
  return `((${group}:){7}${group}|${hexOnly.join('|')}|((${group}:){6}|${mixed.join('|')})${IPV4})`;
}

function matching(...patterns: string[]): Statement {
  return type(
    'string',
    patterns.map((source) => pattern(source)),
  );
}

/** Narrows `inet:domain-name` to a host name, a type that RFC 6991 did not yet have. */
export const hostNameRestrictions: Part = [length('2..max'), pattern('[A-Za-z0-9.\\-]+')];

/** RFC 6991. */
export const yangTypes = yangModule(
  { name: 'ietf-yang-types', prefix: 'yang', revision: '2013-07-15', yangVersion: '1' },
  ['32', '64'].map((width) => [
    typedef(`counter${width}`, `uint${width}`),
    typedef(`zero-based-counter${width}`, `counter${width}`, byDefault(0)),
    typedef(`gauge${width}`, `uint${width}`),
  ]),
  typedef('timeticks', 'uint32'),
  typedef('timestamp', 'timeticks'),
  typedef(
    'date-and-time',
    matching('[0-9]{4}(-[0-9]{2}){2}T[0-9]{2}(:[0-9]{2}){2}([.][0-9]+)?(Z|[+\\-][0-9]{2}:[0-9]{2})'),
  ),
  typedef('object-identifier', matching(`([01][.][1-3]?[0-9]|2[.]${DECIMAL})([.]${DECIMAL})*`)),
  typedef('object-identifier-128', type('object-identifier', pattern('([0-9]+[.]){1,127}[0-9]+'))),
  typedef(
    'yang-identifier',
    type(
      'string',
      length('1..max'),
      pattern('[A-Za-z_][A-Za-z0-9_.\\-]*'),
      // YANG 1.0 has no inverted patterns: this one says "does not start with xml".
      pattern('[^Xx].*|[Xx]([^Mm].*|[Mm]([^Ll].*)?)?'),
    ),
  ),
  typedef('xpath1.0', 'string'),
  typedef('hex-string', matching(`(${HEX_PAIRS})?`)),
  typedef('phys-address', matching(`(${HEX_PAIRS})?`)),
  typedef('mac-address', matching(`(${HEX}{2}:){5}${HEX}{2}`)),
  typedef('uuid', matching(`${HEX}{8}(-${HEX}{4}){3}-${HEX}{12}`)),
  typedef('dotted-quad', matching(IPV4)),
);

/** RFC 9911. */
export const inetTypes = yangModule(
  { name: 'ietf-inet-types', prefix: 'inet', revision: '2025-12-22', yangVersion: '1' },
  typedef('ip-version', enumeration(['unknown', 'ipv4', 'ipv6'])),
  typedef('dscp', type('uint8', range('0..63'))),
  typedef('ipv6-flow-label', type('uint32', range('0..1048575'))),
  typedef('port-number', 'uint16'),
  typedef('protocol-number', 'uint8'),
  typedef('upper-layer-protocol-number', 'protocol-number'),
  typedef('as-number', 'uint32'),

  typedef('ipv4-address', matching(`${IPV4}(%.+)?`)),
  typedef('ipv4-address-no-zone', type('ipv4-address', pattern('[^%]*'))),
  typedef('ipv4-address-link-local', type('ipv4-address', pattern('169[.]254[.].*'))),
  typedef('ipv4-address-and-prefix', matching(IPV4_PREFIX)),
  typedef('ipv4-prefix', matching(IPV4_PREFIX)),

  typedef('ipv6-address', matching(`${IPV6}(%[A-Za-z0-9][A-Za-z0-9._~/\\-]*)?`)),
  typedef('ipv6-address-no-zone', type('ipv6-address', pattern('[^%]*'))),
  typedef('ipv6-address-link-local', type('ipv6-address', pattern(`[Ff][Ee][89ABab]${HEX}:.*`))),
  typedef('ipv6-address-and-prefix', matching(IPV6_PREFIX)),
  typedef('ipv6-prefix', matching(IPV6_PREFIX)),

  ['address', 'address-no-zone', 'address-link-local', 'address-and-prefix', 'prefix'].map((form) =>
    typedef(`ip-${form}`, union(`ipv4-${form}`, `ipv6-${form}`)),
  ),

  typedef('domain-name', type('string', length('1..253'), pattern(`[.]|${LABEL}([.]${LABEL})*[.]?`))),
  typedef('host-name', type('domain-name', hostNameRestrictions)),
  typedef('host', union('ip-address', 'host-name')),
  typedef('uri', matching('[a-z][a-z0-9+.\\-]*:.*')),
  typedef('email-address', matching('.+@.+')),
);
