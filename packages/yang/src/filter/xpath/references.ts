import { memo } from '@yangcast/common';
import { FilterError } from '../../errors.js';
import type { Expression, LeafNode, LeafType, Scalar } from '../../schema/index.js';
import { encodeKey } from '../../tree/index.js';
import { InstancePattern, type Instances } from '../instance-pattern.js';
import { keyFits } from '../key-match.js';
import { Names } from '../names.js';
import { isLeafPlace, valueType, type DataNode, type Place, type TreeReader } from './data-node.js';
import { startAt, type Program } from './program.js';
import type { NodeSet } from './values.js';

/** Parsing an instance-identifier costs about as much as visiting this many nodes. */
const PARSING_STEPS = 200;

type PathCompiler = (path: Expression, leaf: LeafNode) => Program;

/** A type itself, or the members of a union. */
function memberTypes(type: LeafType): LeafType[] {
  return type.base === 'union' ? type.members.flatMap(memberTypes) : [type];
}

/** Follows leafrefs and instance-identifiers, for `deref()` (RFC 7950 §10.3.1). */
export class References {
  private readonly paths = new Map<LeafNode, Program[]>();
  private readonly names: Names;

  constructor(
    { schema }: Names,
    private readonly compilePath: PathCompiler,
  ) {
    this.names = new Names(schema);
  }

  targetPlaces(sources: Iterable<Place>): Set<Place> {
    const types = [...sources].filter(isLeafPlace).flatMap(({ type }) => memberTypes(type));
    if (types.some(({ base }) => base === 'instance-identifier')) return new Set(this.names.schema.nodes);
    return new Set(types.flatMap((type) => (type.base === 'leafref' ? type.target : [])));
  }

  follow(node: DataNode | undefined, reader: TreeReader): NodeSet {
    if (!node || !isLeafPlace(node.place)) return [];
    const text = reader.text(node);
    for (const path of this.leafrefPaths(node.place)) {
      const targets = (path.run(startAt(node, reader)) as NodeSet).filter(
        (target) => reader.text(target) === text,
      );
      if (targets.length > 0) return targets;
    }
    if (valueType(node)?.base !== 'instance-identifier') return [];
    reader.budget.spend(PARSING_STEPS);
    const instances = this.identified(text);
    return instances ? find(node.root(), instances, reader) : [];
  }

  private leafrefPaths(leaf: LeafNode): Program[] {
    return memo(this.paths, leaf, () =>
      memberTypes(leaf.type).flatMap((type) =>
        type.base === 'leafref' ? this.compilePath(type.path, leaf) : [],
      ),
    );
  }

  /** A value that identifies nothing is the data's fault, not the filter's. */
  private identified(text: string): Instances | undefined {
    try {
      return new InstancePattern(text).resolve(this.names);
    } catch (error) {
      if (error instanceof FilterError) return undefined;
      throw error;
    }
  }
}

function find(root: DataNode, { node, keys }: Instances, reader: TreeReader): NodeSet {
  let found = [root];
  for (const step of node.lineage) {
    const match = keys.get(step);
    found = found
      .flatMap((parent) => reader.instances(parent, [step]))
      .filter(({ key, value }) => !match || keyFits(match, key ?? encodeKey(value as Scalar)));
  }
  return found;
}
