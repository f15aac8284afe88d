import {
  encodeKey,
  evaluateCondition,
  FilterError,
  keysAbove,
  leadsNowhere,
  leafrefValues,
  typeOfScalar,
  type DataObject,
  type Expression,
  type InstancePath,
  type LeafNode,
  type LeafType,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';

export type Leafref = LeafType & { readonly base: 'leafref' };

/** Smaller sets of targets are cheap to look up again, and then are fresh. */
const REMEMBERED_FROM = 64;

export function memberTypes(type: LeafType): LeafType[] {
  return type.base === 'union' ? type.members.flatMap(memberTypes) : [type];
}

/** The highest node that a leafref's path passes through; undefined for the root. */
export function summitOf(leaf: SchemaNode, { path }: Leafref): SchemaNode | undefined {
  const climb = /^(?:\s*\.\.\s*\/)+/.exec(path.text)?.[0];
  return climb === undefined ? undefined : leaf.lineage.at(-climb.split('/').length);
}

interface Targets {
  readonly values: readonly Scalar[];
  readonly keys: ReadonlySet<string>;
}

/** `leaf = false()`, which XPath 1.0 §3.4 makes a test of whether the leaf exists. */
const BOOLEAN_SLIP = /((?:[\w.\]]|current\(\))\s*!?=\s*)(true|false)\(\)/g;

/** May be an identity whose prefix is missing or wrong. */
const LITERAL_NAME = /['"](?:[\w.-]+:)?([\w.-]+)['"]/g;

/** Asks the `when`, `must` and leafref paths of a schema about one tree. */
export class Constraints {
  /** The conditions that fail and were passed over. */
  readonly forgiven = new Map<Expression, SchemaNode>();
  private readonly remembered = new Map<string, Targets>();
  private readonly astray = new Map<Expression, boolean>();
  private readonly asMeant = new Map<Expression, Expression>();

  constructor(
    private readonly schema: Schema,
    private readonly root: DataObject,
    /** Whether to pass over every `must` of a node that is left out, and not only a mistyped one, and a mistyped `when` too. */
    private readonly lenient = false,
  ) {}

  /** To be called before a walk over the tree, since large sets of leafref targets are looked up only once. */
  refresh(): void {
    this.remembered.clear();
  }

  /** An expression that cannot be evaluated counts as false, which leaves its node out. */
  holds(expression: Expression, path: InstancePath): boolean {
    return this.evaluate(expression, path) ?? false;
  }

  whenHolds(path: InstancePath): boolean {
    return path.node.when.every(
      (when) =>
        this.holds(when, path) || (this.lenient && this.forgives(when, path, this.isAstray(when, path.node))),
    );
  }

  /** The first that fails. Leaving a node out does not mend one of a default or of a container without presence. */
  brokenMust(path: InstancePath, isImplicit = false): Expression | undefined {
    return path.node.must.find(
      (must) => !this.holds(must, path) && !(isImplicit && this.forgives(must, path, this.lenient)),
    );
  }

  /** For a value that is in the tree, or is the leaf's default. */
  valueHolds(leaf: LeafNode, keys: readonly string[], value: Scalar, isImplicit = false): boolean {
    const path = { node: leaf, keys: leaf.kind === 'leaf' ? keys : [...keys, encodeKey(value)] };
    return (
      !this.brokenMust(path, isImplicit) && (this.resolves(leaf, keys, value) || (isImplicit && this.lenient))
    );
  }

  targets(leaf: LeafNode, keys: readonly string[], type: Leafref): Targets {
    const summit = summitOf(leaf, type);
    const scope = summit ? keys.slice(0, keysAbove(summit) + Number(summit.kind === 'list')) : [];
    const dependsOnLeaf = /[[(]/.test(type.path.text);
    const name = `${leaf.id} ${type.target.id} ${scope.join('/')}`;
    let targets = this.remembered.get(name);
    if (!targets) {
      const values = leafrefValues(this.schema, type.path, this.root, { node: leaf, keys });
      targets = { values, keys: new Set(values.map(encodeKey)) };
      if (!dependsOnLeaf && values.length >= REMEMBERED_FROM) this.remembered.set(name, targets);
    }
    return targets;
  }

  private evaluate(expression: Expression, path: InstancePath): boolean | undefined {
    try {
      return evaluateCondition(this.schema, expression, this.root, path);
    } catch (error) {
      if (error instanceof FilterError) return undefined;
      throw error;
    }
  }

  private forgives(expression: Expression, path: InstancePath, always = false): boolean {
    const { node, keys } = path;
    const startsAbove = node.when.some((when) => when === expression && when.context === 'parent');
    const start = { node: (startsAbove ? node.parent : undefined) ?? node, keys };
    if (!always && this.evaluate(this.meantBy(expression), start) === false) return false;
    this.forgiven.set(expression, path.node);
    return true;
  }

  private isAstray(when: Expression, node: SchemaNode): boolean {
    const isAstray = this.astray.get(when) ?? leadsNowhere(this.schema, when, node);
    this.astray.set(when, isAstray);
    return isAstray;
  }

  private meantBy(expression: Expression): Expression {
    const qualified = (literal: string, name: string): string => {
      const identity = [...this.schema.identities.values()].find((each) => each.name === name);
      return identity ? `'${identity.qualifiedName}'` : literal;
    };
    const meant = this.asMeant.get(expression) ?? {
      ...expression,
      text: expression.text.replace(LITERAL_NAME, qualified).replace(BOOLEAN_SLIP, "$1'$2'"),
    };
    this.asMeant.set(expression, meant);
    return meant;
  }

  private resolves(leaf: LeafNode, keys: readonly string[], value: Scalar): boolean {
    const members = memberTypes(leaf.type);
    if (members.every(({ base }) => base !== 'leafref')) return true;
    return members.some((type) =>
      type.base === 'leafref'
        ? !type.requireInstance || this.targets(leaf, keys, type).keys.has(encodeKey(value))
        : type === typeOfScalar(leaf, value),
    );
  }
}
