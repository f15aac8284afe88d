import {
  DataError,
  identitiesFrom,
  isInnerNode,
  isLeafNode,
  parseJsonScalar,
  type Interval,
  type LeafNode,
  type LeafType,
  type Scalar,
  type Schema,
} from '@yangcast/yang';
import type { Branch } from './branch.js';
import { memberTypes, type Constraints, type Leafref } from './constraints.js';
import type { Counters } from './counters.js';
import { rotated, type Dice } from './dice.js';
import { Names } from './names.js';
import type { Needs } from './needs.js';
import { numberCandidates } from './numbers.js';
import { textCandidates } from './texts.js';
import { subjectOf, type Wish } from './wish.js';

/** How many values of one type are offered before a leaf is given up. */
const MAX_CANDIDATES = 16;
const USUALLY_TRUE = /(^|[ -])(enabled?|up|active|valid|present|running|supported|best)([ -]|$)/;

interface Sources {
  readonly schema: Schema;
  readonly portsOnly?: boolean;
  readonly needs: Needs;
  readonly constraints: Constraints;
  readonly counters: Counters;
  readonly dice: Dice;
  readonly now: number;
}

/** Offers the values that a leaf's type allows, the most believable first. */
export class Values {
  /** Modules that are only imported, where a leaf had no other identity to take (RFC 7950 §9.10.2). */
  readonly missedModules = new Set<string>();
  private readonly names: Names;

  constructor(private readonly sources: Sources) {
    this.names = new Names(sources.schema, sources.needs);
  }

  /** A key takes its value from `index`, so that the entries of a list differ. */
  *candidates(branch: Branch, leaf: LeafNode, index: number, isKey = false, failures = 0): Generator<Scalar> {
    const { dice, now, counters, portsOnly } = this.sources;
    const distinct = isKey || leaf.kind === 'leaf-list' || isUnique(branch, leaf);
    const isPortType =
      portsOnly &&
      leaf.name === 'type' &&
      !distinct &&
      leaf.lineage.findLast(({ kind }) => kind === 'list')?.name === 'interface';
    const wish = {
      leaf,
      subject: subjectOf(leaf),
      index: isPortType ? 0 : index,
      distinct,
      dice,
      now,
      uptime: counters.uptime,
      failures,
    };
    for (const offers of [this.settled(branch, wish, isKey), this.ofType(branch, wish, leaf.type)]) {
      for (const offer of offers) {
        const value = canonical(leaf, offer);
        if (value !== undefined) yield value;
      }
    }
  }

  /** What follows from the rest of the tree, or from the module. */
  private *settled(branch: Branch, { leaf, distinct }: Wish, isKey: boolean): Generator {
    if (isKey) return;
    const { needs } = this.sources;
    const twin = configTwinOf(branch, leaf)?.value;
    if (twin !== undefined) yield* leaf.kind === 'leaf' ? [twin] : (twin as readonly Scalar[]);
    if (leaf.config && leaf.kind === 'leaf-list') yield* leaf.defaults;
    if (distinct) return;
    const entry = branch.ancestry.find(({ node }) => node.kind === 'list');
    const key = entry?.node.keys.find(({ name }) => name === leaf.name);
    if (key && (entry?.node === branch.node.parent || leaf.name.includes('-'))) yield entry?.get(key);
    const total = this.sources.counters.total(branch, leaf) ?? this.sources.counters.gauge(branch, leaf);
    if (total !== undefined) yield total;
    if (needs.comparisons.has(`${leaf.name} true`)) yield true;
    const isRanked = leaf.type.base === 'enumeration' || leaf.type.base === 'identityref';
    if (leaf.config && !(isRanked && needs.leaves.has(leaf.name))) yield* leaf.defaults;
  }

  private ofType(branch: Branch, wish: Wish, type: LeafType): Iterable<unknown> {
    const { leaf, index, distinct, dice } = wish;
    switch (type.base) {
      case 'union':
        return this.ofMembers(branch, wish, memberTypes(type));
      case 'leafref':
        return this.ofLeafref(branch, wish, type);
      case 'string':
        return textCandidates(wish, type, this.sources.needs.prefixes.get(leaf));
      case 'enumeration':
        return this.names.ranked(wish, type, () => [...type.values.keys()]).slice(0, MAX_CANDIDATES);
      case 'identityref':
        return this.names.ranked(wish, type, () => this.identitiesOf(leaf, type)).slice(0, MAX_CANDIDATES);
      case 'bits':
        return rotated([...type.positions.keys()], index, MAX_CANDIDATES);
      case 'boolean':
        return rotated([false, true], distinct ? index : Number(USUALLY_TRUE.test(leaf.name)));
      case 'empty':
        return [[null]];
      case 'binary':
        return [randomBytes(type.lengths, dice).toString('base64')];
      case 'instance-identifier':
        return rotated(topContainers(branch, leaf), index);
      default:
        return numberCandidates(wish, type);
    }
  }

  private *ofMembers(branch: Branch, wish: Wish, members: readonly LeafType[]): Generator {
    for (const member of members) yield* this.ofType(branch, wish, member);
  }

  private *ofLeafref(branch: Branch, wish: Wish, type: Leafref): Generator {
    // The path of a leafref that was reached through another one does not start at this leaf.
    const isOwn = memberTypes(wish.leaf.type).includes(type);
    if (isOwn) {
      const { values } = this.sources.constraints.targets(wish.leaf, branch.keys, type);
      yield* rotated(values, wish.index, MAX_CANDIDATES);
    }
    if (!isOwn || !type.requireInstance) yield* this.ofType(branch, wish, type.target.type);
  }

  private identitiesOf(leaf: LeafNode, type: LeafType & { base: 'identityref' }): string[] {
    const all = identitiesFrom(type.bases).flatMap((name) => this.sources.schema.identities.get(name) ?? []);
    const implemented = all.filter(({ module }) => module.implemented);
    if (implemented.length === 0) for (const { module } of all) this.missedModules.add(module.name);
    // An identity with others below it names a family, not a thing, unless a `when` takes it for one.
    const concrete = implemented.filter(({ descendants }) => descendants.size === 0);
    const tested = implemented.filter(({ name }) => this.names.isTested(leaf.name, name));
    const usable = concrete.length > 0 ? new Set([...concrete, ...tested]) : implemented;
    return [...usable].map(({ qualifiedName }) => qualifiedName);
  }
}

/** For a leaf in an OpenConfig `state` container: the same leaf in `config`, if the schema has one. */
export function configTwinOf(branch: Branch, leaf: LeafNode): { readonly value: unknown } | undefined {
  const config = branch.node.name === 'state' ? branch.parent?.node.byName.get('config') : undefined;
  if (config?.kind !== 'container' || !isInnerNode(config)) return undefined;
  const twin = config.byName.get(leaf.qualifiedName);
  if (!twin || !isLeafNode(twin) || twin.kind !== leaf.kind) return undefined;
  return { value: branch.parent?.container(config).get(twin) };
}

function randomBytes([allowed]: readonly Interval[], dice: Dice): Buffer {
  const length = Math.min(Number(allowed?.max ?? 8), Math.max(Number(allowed?.min ?? 0), 8), 65_536);
  return Buffer.from(Array.from({ length }, () => dice.integer(0, 255)));
}

/** The instance-identifiers of the top-level containers that exist, and that the leaf may refer to. */
function topContainers(branch: Branch, leaf: LeafNode): string[] {
  const root = branch.ancestry.at(-1) ?? branch;
  return root.node.children
    .filter((top) => top.kind === 'container' && root.has(top) && (top.config || !leaf.config))
    .map(({ member }) => `/${member}`);
}

function isUnique(branch: Branch, leaf: LeafNode): boolean {
  return branch.ancestry.some(({ node }) => node.unique.some((leaves) => leaves.includes(leaf)));
}

function canonical(leaf: LeafNode, value: unknown): Scalar | undefined {
  try {
    return parseJsonScalar(leaf, value);
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}
