import { memo } from '@yangcast/common';
import { SchemaError } from '../../errors.js';
import type { Interval, Pattern } from '../leaf-type.js';
import type { LeafType } from '../model.js';
import { compilePattern } from '../pattern/compile-pattern.js';
import { all, argumentOf, first, isExtension } from '../syntax/substatements.js';
import { integerBounds, isIntegerBase } from '../values/numbers.js';
import { RESTRICTIONS } from './built-in-types.js';
import { definitionGuard } from './cycle-guard.js';
import type { Features } from './features.js';
import type { Identities } from './identities.js';
import { narrow } from './intervals.js';
import { findDefinition, type Linked, qualifiedNameOf } from './link.js';
import { numberNames } from './numbered-names.js';

/** A type apart from any leaf, so a leafref in it has no target yet. */
export type UnboundType =
  | Exclude<LeafType, { base: 'leafref' | 'union' }>
  | UnboundLeafref
  | {
      readonly base: 'union';
      readonly members: readonly UnboundType[];
      readonly typedefs: readonly string[];
    };

export interface UnboundLeafref {
  readonly base: 'leafref';
  readonly path: Linked;
  readonly requireInstance: boolean;
  readonly typedefs: readonly string[];
}

/** A type with what its typedefs hand down to a leaf. */
export interface ResolvedType {
  readonly type: UnboundType;
  readonly default: Linked | undefined;
  readonly units: string | undefined;
  /** The enums or bits, with those that a feature turns off. */
  readonly names: ReadonlyMap<string, number> | undefined;
}

const ANY_LENGTH: readonly Interval[] = [integerBounds('uint64')];

/** Resolves `type` statements, each of them once. */
export class Types {
  private readonly resolved = new Map<Linked, ResolvedType>();
  private readonly guard = definitionGuard('typedef');

  constructor(
    private readonly features: Features,
    private readonly identities: Identities,
  ) {}

  /** Takes a `type` or a `typedef`. */
  resolve(statement: Linked): ResolvedType {
    return memo(this.resolved, statement, () =>
      statement.keyword === 'typedef' ? this.resolveTypedef(statement) : this.resolveType(statement),
    );
  }

  private resolveTypedef(typedef: Linked): ResolvedType {
    const base = this.guard.through(typedef, () => this.resolve(required(typedef, 'type')));
    return {
      type: { ...base.type, typedefs: [qualifiedNameOf(typedef), ...base.type.typedefs] },
      default: first(typedef, 'default') ?? base.default,
      units: argumentOf(typedef, 'units') ?? base.units,
      names: base.names,
    };
  }

  private resolveType(statement: Linked): ResolvedType {
    const builtIn = this.builtIn(statement);
    const base = builtIn
      ? { type: builtIn, default: undefined, units: undefined, names: undefined }
      : this.resolve(findDefinition('typedef', statement));
    const restrictions = statement.children.filter((child) => !isExtension(child));
    if (restrictions.length === 0) return base;

    const allowed = RESTRICTIONS[base.type.base];
    const disallowed = restrictions.find(({ keyword }) => !allowed.includes(keyword));
    if (disallowed)
      throw new SchemaError(`"${disallowed.keyword}" does not apply to type ${base.type.base}`, disallowed);
    const fixed = builtIn
      ? undefined
      : restrictions.find(({ keyword }) => ['type', 'base', 'path'].includes(keyword));
    if (fixed) throw new SchemaError(`"${fixed.keyword}" cannot be changed in a derived type`, fixed);

    if (base.type.base === 'enumeration') {
      const names = numberNames(statement, 'enum', base.names);
      return { ...base, names, type: { ...base.type, values: this.enabledNames(statement, names, base) } };
    }
    if (base.type.base === 'bits') {
      const names = numberNames(statement, 'bit', base.names);
      return { ...base, names, type: { ...base.type, positions: this.enabledNames(statement, names, base) } };
    }
    return { ...base, type: restrict(base.type, statement) };
  }

  /** The built-in type that the statement names, before its restrictions. */
  private builtIn(statement: Linked): UnboundType | undefined {
    const base = statement.argument;
    const typedefs: string[] = [];
    if (isIntegerBase(base)) return { base, typedefs, ranges: [integerBounds(base)] };
    switch (base) {
      case 'boolean':
      case 'empty':
        return { base, typedefs };
      case 'instance-identifier':
        return { base, typedefs, requireInstance: true };
      case 'string':
        return { base, typedefs, lengths: ANY_LENGTH, patterns: [] };
      case 'binary':
        return { base, typedefs, lengths: ANY_LENGTH };
      case 'decimal64': {
        const fractionDigits = Number(required(statement, 'fraction-digits').argument);
        return { base, typedefs, fractionDigits, ranges: [integerBounds('int64')] };
      }
      case 'enumeration':
        required(statement, 'enum');
        return { base, typedefs, values: new Map() };
      case 'bits':
        required(statement, 'bit');
        return { base, typedefs, positions: new Map() };
      case 'identityref':
        required(statement, 'base');
        return { base, typedefs, bases: this.identities.basesOf(statement) };
      case 'leafref':
        return { base, typedefs, path: required(statement, 'path'), requireInstance: true };
      case 'union': {
        required(statement, 'type');
        const members = all(statement, 'type').flatMap((member) => membersOf(this.resolve(member).type));
        return { base, typedefs, members: [...new Set(members)] };
      }
      default:
        return undefined;
    }
  }

  private enabledNames(
    type: Linked,
    names: ReadonlyMap<string, number>,
    base: ResolvedType,
  ): Map<string, number> {
    const enabled = new Map(names);
    for (const item of type.children) {
      if (isExtension(item)) continue;
      const isOffInBase = base.names !== undefined && !hasName(base.type, item.argument);
      if (!this.features.allow(item) || isOffInBase) enabled.delete(item.argument);
    }
    return enabled;
  }
}

/** The members of a union, which are never unions themselves; for any other type, that type. */
export function membersOf(type: UnboundType): readonly UnboundType[] {
  return type.base === 'union' ? type.members : [type];
}

function hasName(type: UnboundType, name: string): boolean {
  return type.base === 'enumeration'
    ? type.values.has(name)
    : type.base === 'bits' && type.positions.has(name);
}

function required(statement: Linked, keyword: string): Linked {
  const found = first(statement, keyword);
  if (!found)
    throw new SchemaError(`${statement.keyword} "${statement.argument}" has no "${keyword}"`, statement);
  return found;
}

function restrict(type: UnboundType, statement: Linked): UnboundType {
  switch (type.base) {
    case 'string':
      return {
        ...type,
        lengths: narrow(type.lengths, first(statement, 'length')),
        patterns: [...type.patterns, ...all(statement, 'pattern').map(toPattern)],
      };
    case 'binary':
      return { ...type, lengths: narrow(type.lengths, first(statement, 'length')) };
    case 'decimal64': {
      const digits = first(statement, 'fraction-digits');
      if (digits && Number(digits.argument) !== type.fractionDigits) {
        throw new SchemaError('"fraction-digits" cannot be changed in a derived type', digits);
      }
      return { ...type, ranges: narrow(type.ranges, first(statement, 'range'), type.fractionDigits) };
    }
    case 'leafref':
    case 'instance-identifier': {
      const given = argumentOf(statement, 'require-instance');
      return given === undefined ? type : { ...type, requireInstance: given === 'true' };
    }
    default:
      return 'ranges' in type ? { ...type, ranges: narrow(type.ranges, first(statement, 'range')) } : type;
  }
}

function toPattern(statement: Linked): Pattern {
  // OpenConfig wrote POSIX patterns, at first without the extension that says so.
  const { module, children } = statement.unit.owner;
  const anchors =
    module.name.startsWith('openconfig-') ||
    (module.imports.includes('openconfig-extensions') &&
      children.some(({ keyword }) => keyword.endsWith(':regexp-posix')));
  try {
    return compilePattern(statement.argument, {
      anchors,
      inverted: first(statement, 'modifier') !== undefined,
    });
  } catch (error) {
    throw error instanceof SchemaError ? new SchemaError(error.message, statement) : error;
  }
}
