import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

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
  return y.type(
    'string',
    patterns.map((source) => y.pattern(source)),
  );
}

/** Narrows `inet:domain-name` to a host name, a type that RFC 6991 did not yet have. */
export const hostNameRestrictions: y.Part = [y.length('2..max'), y.pattern('[A-Za-z0-9.\\-]+')];

/** RFC 6991. */
export const yangTypes = y.yangModule(
  { name: 'ietf-yang-types', prefix: 'yang', revision: '2013-07-15', yangVersion: '1' },
  ['32', '64'].map((width) => [
    y.typedef(`counter${width}`, `uint${width}`),
    y.typedef(`zero-based-counter${width}`, `counter${width}`, y.byDefault(0)),
    y.typedef(`gauge${width}`, `uint${width}`),
  ]),
  y.typedef('timeticks', 'uint32'),
  y.typedef('timestamp', 'timeticks'),
  y.typedef(
    'date-and-time',
    matching('[0-9]{4}(-[0-9]{2}){2}T[0-9]{2}(:[0-9]{2}){2}([.][0-9]+)?(Z|[+\\-][0-9]{2}:[0-9]{2})'),
  ),
  y.typedef('object-identifier', matching(`([01][.][1-3]?[0-9]|2[.]${DECIMAL})([.]${DECIMAL})*`)),
  y.typedef('object-identifier-128', y.type('object-identifier', y.pattern('([0-9]+[.]){1,127}[0-9]+'))),
  y.typedef(
    'yang-identifier',
    y.type(
      'string',
      y.length('1..max'),
      y.pattern('[A-Za-z_][A-Za-z0-9_.\\-]*'),
      // YANG 1.0 has no inverted patterns: this one says "does not start with xml".
      y.pattern('[^Xx].*|[Xx]([^Mm].*|[Mm]([^Ll].*)?)?'),
    ),
  ),
  y.typedef('xpath1.0', 'string'),
  y.typedef('hex-string', matching(`(${HEX_PAIRS})?`)),
  y.typedef('phys-address', matching(`(${HEX_PAIRS})?`)),
  y.typedef('mac-address', matching(`(${HEX}{2}:){5}${HEX}{2}`)),
  y.typedef('uuid', matching(`${HEX}{8}(-${HEX}{4}){3}-${HEX}{12}`)),
  y.typedef('dotted-quad', matching(IPV4)),
);

/** RFC 9911. */
export const inetTypes = y.yangModule(
  { name: 'ietf-inet-types', prefix: 'inet', revision: '2025-12-22', yangVersion: '1' },
  y.typedef('ip-version', y.enumeration(['unknown', 'ipv4', 'ipv6'])),
  y.typedef('dscp', y.type('uint8', y.range('0..63'))),
  y.typedef('ipv6-flow-label', y.type('uint32', y.range('0..1048575'))),
  y.typedef('port-number', 'uint16'),
  y.typedef('protocol-number', 'uint8'),
  y.typedef('upper-layer-protocol-number', 'protocol-number'),
  y.typedef('as-number', 'uint32'),

  y.typedef('ipv4-address', matching(`${IPV4}(%.+)?`)),
  y.typedef('ipv4-address-no-zone', y.type('ipv4-address', y.pattern('[^%]*'))),
  y.typedef('ipv4-address-link-local', y.type('ipv4-address', y.pattern('169[.]254[.].*'))),
  y.typedef('ipv4-address-and-prefix', matching(IPV4_PREFIX)),
  y.typedef('ipv4-prefix', matching(IPV4_PREFIX)),

  y.typedef('ipv6-address', matching(`${IPV6}(%[A-Za-z0-9][A-Za-z0-9._~/\\-]*)?`)),
  y.typedef('ipv6-address-no-zone', y.type('ipv6-address', y.pattern('[^%]*'))),
  y.typedef('ipv6-address-link-local', y.type('ipv6-address', y.pattern(`[Ff][Ee][89ABab]${HEX}:.*`))),
  y.typedef('ipv6-address-and-prefix', matching(IPV6_PREFIX)),
  y.typedef('ipv6-prefix', matching(IPV6_PREFIX)),

  ['address', 'address-no-zone', 'address-link-local', 'address-and-prefix', 'prefix'].map((form) =>
    y.typedef(`ip-${form}`, y.union(`ipv4-${form}`, `ipv6-${form}`)),
  ),

  y.typedef('domain-name', y.type('string', y.length('1..253'), y.pattern(`[.]|${LABEL}([.]${LABEL})*[.]?`))),
  y.typedef('host-name', y.type('domain-name', hostNameRestrictions)),
  y.typedef('host', y.union('ip-address', 'host-name')),
  y.typedef('uri', matching('[a-z][a-z0-9+.\\-]*:.*')),
  y.typedef('email-address', matching('.+@.+')),
);
