import type { LeafType } from '../schema/model.js';

/** The type that a leafref stands for; any other type itself. */
export function dereferenced(type: LeafType): LeafType {
  return type.base === 'leafref' ? dereferenced(type.target.type) : type;
}

/** Whether the type, or a member of it if it is a union, passes the test. */
export function someType(type: LeafType, test: (type: LeafType) => boolean): boolean {
  const actual = dereferenced(type);
  return actual.base === 'union' ? actual.members.some((member) => someType(member, test)) : test(actual);
}

export function isXPathType(type: LeafType): boolean {
  return type.typedefs.includes('ietf-yang-types:xpath1.0');
}

/** Whether values hold names, whose prefixes in XML depend on the namespace declarations around them. */
export function holdsNames(type: LeafType): boolean {
  return type.base === 'identityref' || type.base === 'instance-identifier' || isXPathType(type);
}
