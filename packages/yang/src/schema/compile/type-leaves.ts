import { memo } from '@yangcast/common';
import { DataError, SchemaError } from '../../errors.js';
import type { Scalar } from '../leaf-type.js';
import type { LeafType } from '../model.js';
import { parseDefault } from '../values/scalar.js';
import { CycleGuard } from './cycle-guard.js';
import { type Draft, properties, property } from './draft.js';
import { findLeafrefTarget } from './leafref-path.js';
import { type Linked, toExpression } from './link.js';
import type { MutableLeaf } from './node.js';
import { membersOf, type ResolvedType, type Types, type UnboundLeafref, type UnboundType } from './types.js';

/** Gives each leaf its type, with the leafrefs tied to their targets, and its units and defaults. */
export function typeLeaves(
  top: readonly Draft[],
  leaves: ReadonlyMap<Draft, MutableLeaf>,
  types: Types,
): void {
  const bound = new Map<Draft, LeafType>();
  const guard = new CycleGuard('leafref', (draft: Draft) => draft.statement);

  function declaredType(leaf: Draft): ResolvedType {
    const statement = property(leaf, 'type');
    if (!statement) throw new SchemaError(`a deviation leaves "${leaf.name}" without a type`, leaf.statement);
    return types.resolve(statement);
  }

  function typeOf(leaf: Draft): LeafType {
    const { type } = declaredType(leaf);
    if (hasNoLeafref(type)) return type;
    return memo(bound, leaf, () => guard.through(leaf, () => bind(type, leaf)));
  }

  function bind(type: UnboundType, leaf: Draft): LeafType {
    if (type.base === 'union') return { ...type, members: type.members.map((member) => bind(member, leaf)) };
    if (type.base !== 'leafref') return type;
    const draft = targetOf(type, leaf);
    const targetType = typeOf(draft);
    const target = leaves.get(draft);
    // Vendors' deviations often remove a target and leave the references to it. Its type still holds.
    if (!target) return { ...targetType, typedefs: type.typedefs };
    return { ...type, path: toExpression(type.path, leaf.module), target };
  }

  function targetOf({ path }: UnboundLeafref, leaf: Draft): Draft {
    return findLeafrefTarget(top, leaf, path, (other) => {
      const { type } = declaredType(other);
      return type.base === 'leafref' ? guard.through(other, () => targetOf(type, other)) : undefined;
    });
  }

  for (const [draft, node] of leaves) node.type = typeOf(draft);
  for (const [draft, node] of leaves) {
    const declared = declaredType(draft);
    node.units = property(draft, 'units')?.argument ?? declared.units;
    node.description = property(draft, 'description')?.argument ?? '';
    const own = properties(draft, 'default');
    if (node.kind === 'leaf' && own.length > 1)
      throw new SchemaError(`leaf "${node.name}" takes only one default`, own[1]);
    if (node.isKey || node.mandatory || node.minElements > 0) continue;
    if (own.length > 0) node.defaults = own.map((statement) => readDefault(node, statement));
    else if (declared.default) node.defaults = inheritDefault(node, declared.default, draft, declared);
  }
}

function hasNoLeafref(type: UnboundType): type is UnboundType & LeafType {
  return membersOf(type).every(({ base }) => base !== 'leafref');
}

function readDefault(node: MutableLeaf, statement: Linked): Scalar {
  const { prefixes, owner } = statement.unit;
  try {
    return parseDefault(node, statement.argument, (prefix) =>
      prefix === '' ? owner.module.name : prefixes.get(prefix),
    );
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    throw new SchemaError(`bad default for "${node.name}": ${error.detail}`, statement);
  }
}

/** A leaf that narrows its typedef until the typedef's default no longer fits has no default. */
function inheritDefault(
  node: MutableLeaf,
  statement: Linked,
  draft: Draft,
  declared: ResolvedType,
): Scalar[] {
  try {
    return [readDefault(node, statement)];
  } catch (error) {
    const isNarrowed =
      property(draft, 'type')?.children.length !== 0 ||
      !declared.type.typedefs[0]?.endsWith(`:${statement.parent?.argument ?? ''}`);
    if (isNarrowed && error instanceof SchemaError) return [];
    throw error;
  }
}
