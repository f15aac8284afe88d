import type { IntegerBase, Interval, Pattern, Scalar } from './leaf-type.js';

/** A compiled set of modules. The same sources give the same node ids in every thread. */
export interface Schema {
  readonly root: InnerNode;
  /** Every node, by its id. */
  readonly nodes: readonly SchemaNode[];
  /** By name: the implemented revision, or else the newest imported one. */
  readonly modules: ReadonlyMap<string, Module>;
  readonly modulesByNamespace: ReadonlyMap<string, Module>;
  /** Every revision of every module, imports first. */
  readonly allModules: readonly Module[];
  /** By `module:name`. */
  readonly identities: ReadonlyMap<string, Identity>;
}

export interface ModuleText {
  readonly name: string;
  readonly revision: string | undefined;
  /** The revision's label or YANG Semver version. */
  readonly version: string | undefined;
  /** The YANG source. */
  readonly text: string;
}

export interface Module extends ModuleText {
  readonly namespace: string;
  readonly prefix: string;
  readonly yangVersion: '1' | '1.1';
  /** False for a module that is only imported. */
  readonly implemented: boolean;
  /** The enabled features. */
  readonly features: readonly string[];
  readonly submodules: readonly ModuleText[];
  /** The revision history, newest first. */
  readonly revisions: readonly { readonly date: string; readonly version: string | undefined }[];
  readonly imports: readonly string[];
  readonly deviatedBy: readonly string[];
  readonly augmentedBy: readonly string[];
}

export interface Identity {
  readonly name: string;
  readonly module: Module;
  readonly qualifiedName: string;
  /** Every identity that this one is derived from, directly or not. */
  readonly ancestors: ReadonlySet<Identity>;
  /** Every identity that is derived from this one, directly or not. */
  readonly descendants: ReadonlySet<Identity>;
}

type Restrictions =
  | { readonly base: IntegerBase; readonly ranges: readonly Interval[] }
  /** The ranges are scaled by 10^fractionDigits. */
  | { readonly base: 'decimal64'; readonly fractionDigits: number; readonly ranges: readonly Interval[] }
  | { readonly base: 'string'; readonly lengths: readonly Interval[]; readonly patterns: readonly Pattern[] }
  | { readonly base: 'binary'; readonly lengths: readonly Interval[] }
  | { readonly base: 'boolean' | 'empty' }
  | { readonly base: 'instance-identifier'; readonly requireInstance: boolean }
  | { readonly base: 'enumeration'; readonly values: ReadonlyMap<string, number> }
  | { readonly base: 'bits'; readonly positions: ReadonlyMap<string, number> }
  | { readonly base: 'identityref'; readonly bases: readonly Identity[] }
  | {
      readonly base: 'leafref';
      readonly path: Expression;
      readonly target: LeafNode;
      readonly requireInstance: boolean;
    }
  | { readonly base: 'union'; readonly members: readonly LeafType[] };

export type LeafType = Restrictions & {
  /** The typedefs that lead to the built-in type, nearest first, each as `module:name`. */
  readonly typedefs: readonly string[];
};

/** An XPath expression in a module, with what its prefixes mean there. */
export interface Expression {
  readonly text: string;
  /** Module names by prefix. */
  readonly prefixes: ReadonlyMap<string, string>;
  /** The module of names without a prefix. */
  readonly module: Module;
  /** The `error-message` of a `must`. */
  readonly message?: string | undefined;
  /** The `error-app-tag` of a `must`. */
  readonly appTag?: string | undefined;
}

export interface Choice {
  readonly name: string;
  readonly mandatory: boolean;
  readonly defaultCase: string | undefined;
}

export interface Case {
  readonly name: string;
  readonly choice: Choice;
}

export interface Condition extends Expression {
  /** `parent` for a `when` that came from an augment, uses, choice or case (RFC 7950 §7.21.5). */
  readonly context: 'self' | 'parent';
}

interface NodeBase {
  readonly id: number;
  readonly name: string;
  readonly module: Module;
  /** `module:name`. */
  readonly qualifiedName: string;
  /** The name in RFC 7951 JSON: qualified where the parent's module differs. */
  readonly member: string;
  /** The property in a stored tree: `member`, or `qualifiedName` where Object.prototype has that name. */
  readonly field: string;
  /** Choices and cases are not nodes: see `cases`. */
  readonly parent: InnerNode | undefined;
  /** From the top-level node down to this one; empty for the root. */
  readonly lineage: readonly SchemaNode[];
  /** The cases between the parent and this node, outermost first. */
  readonly cases: readonly Case[];
  /** The siblings in other cases of those choices, which cannot exist beside this node. */
  readonly rivals: readonly SchemaNode[];
  readonly config: boolean;
  readonly mandatory: boolean;
  readonly status: 'current' | 'deprecated' | 'obsolete';
  readonly userOrdered: boolean;
  readonly minElements: number;
  readonly maxElements: number;
  readonly when: readonly Condition[];
  readonly must: readonly Expression[];
  /** Arguments by the extension's `module:name`. */
  readonly extensions: ReadonlyMap<string, string | undefined>;
  /**
   * Whether this node is, or has among its data descendants, a counter: a state leaf of a datastore that is
   * no key, lies in no keyless list, and is a uint32 or uint64 by way of a counter typedef. With
   * `plainCounters`, it is any state leaf that `isCounter`.
   */
  readonly hasCounters: boolean;
}

export interface InnerNode extends NodeBase {
  readonly kind: 'root' | 'container' | 'list' | 'rpc' | 'action' | 'input' | 'output' | 'notification';
  /** The data nodes: keys first, then schema order. For an RPC or action, its input and its output. */
  readonly children: readonly SchemaNode[];
  /** The RPCs, actions and notifications defined here. */
  readonly operations: readonly InnerNode[];
  /** Children and operations, by `member` and by `qualifiedName`. */
  readonly byName: ReadonlyMap<string, SchemaNode>;
  readonly presence: boolean;
  readonly keys: readonly LeafNode[];
  readonly unique: readonly (readonly LeafNode[])[];
}

export interface LeafNode extends NodeBase {
  readonly kind: 'leaf' | 'leaf-list';
  readonly type: LeafType;
  readonly isKey: boolean;
  readonly defaults: readonly Scalar[];
  readonly units: string | undefined;
  /** A leaf's; empty if it has none. */
  readonly description: string;
}

interface AnyNode extends NodeBase {
  readonly kind: 'anydata' | 'anyxml';
}

export type SchemaNode = InnerNode | LeafNode | AnyNode;

export function isLeafNode(node: SchemaNode): node is LeafNode {
  return node.kind === 'leaf' || node.kind === 'leaf-list';
}

export function isInnerNode(node: SchemaNode): node is InnerNode {
  return !isLeafNode(node) && node.kind !== 'anydata' && node.kind !== 'anyxml';
}

/** A container without presence, which exists whenever its parent does (RFC 7950 §7.5.1). */
export function isImplicitContainer(node: SchemaNode): boolean {
  return node.kind === 'container' && !node.presence;
}
