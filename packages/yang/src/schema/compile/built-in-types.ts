import type { LeafType } from '../model.js';

/** The substatements that each built-in type takes (RFC 7950 §9). */
export const RESTRICTIONS: Readonly<Record<LeafType['base'], readonly string[]>> = {
  int8: ['range'],
  int16: ['range'],
  int32: ['range'],
  int64: ['range'],
  uint8: ['range'],
  uint16: ['range'],
  uint32: ['range'],
  uint64: ['range'],
  binary: ['length'],
  bits: ['bit'],
  boolean: [],
  decimal64: ['fraction-digits', 'range'],
  empty: [],
  enumeration: ['enum'],
  identityref: ['base'],
  'instance-identifier': ['require-instance'],
  leafref: ['path', 'require-instance'],
  string: ['length', 'pattern'],
  union: ['type'],
};

export const BUILT_IN_TYPES: readonly string[] = Object.keys(RESTRICTIONS);
