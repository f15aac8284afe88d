import type { Scalar } from '../leaf-type.js';
import type {
  Case,
  Condition,
  Expression,
  InnerNode,
  LeafNode,
  LeafType,
  Module,
  SchemaNode,
} from '../model.js';

export const NONE: readonly never[] = [];
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>();
const NO_TYPE: LeafType = { base: 'empty', typedefs: NONE };

/** Nodes of all kinds have this one shape, which keeps property access monomorphic on the hot paths. */
export class CompiledNode<Kind extends SchemaNode['kind'] = SchemaNode['kind']> {
  readonly qualifiedName: string;
  readonly member: string;
  readonly field: string;
  lineage: readonly SchemaNode[] = NONE;
  cases: readonly Case[] = NONE;
  rivals: readonly SchemaNode[] = NONE;
  config = true;
  mandatory = false;
  status: SchemaNode['status'] = 'current';
  userOrdered = false;
  minElements = 0;
  maxElements = Infinity;
  when: readonly Condition[] = NONE;
  must: readonly Expression[] = NONE;
  extensions: ReadonlyMap<string, string | undefined> = NO_ENTRIES;
  hasCounters = false;

  children: readonly SchemaNode[] = NONE;
  operations: readonly InnerNode[] = NONE;
  byName: ReadonlyMap<string, SchemaNode> = NO_ENTRIES;
  presence = false;
  keys: readonly LeafNode[] = NONE;
  unique: readonly (readonly LeafNode[])[] = NONE;

  type: LeafType = NO_TYPE;
  isKey = false;
  defaults: readonly Scalar[] = NONE;
  units: string | undefined = undefined;
  description = '';

  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly name: string,
    readonly module: Module,
    readonly parent: InnerNode | undefined,
  ) {
    this.qualifiedName = parent ? `${module.name}:${name}` : '';
    this.member = parent?.module === module ? name : this.qualifiedName;
    this.field = this.member in Object.prototype ? this.qualifiedName : this.member;
  }
}

export type MutableInner = CompiledNode<InnerNode['kind']>;
export type MutableLeaf = CompiledNode<LeafNode['kind']>;
export type MutableNode = MutableInner | MutableLeaf | CompiledNode<'anydata' | 'anyxml'>;
