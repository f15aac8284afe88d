import { memo } from '@yangcast/common';
import type { SchemaNode } from '../../schema/index.js';
import { EVERYTHING, type Selection } from '../../selection/index.js';
import { fullKeys, keyFits, keyLeaves, type KeyMatch } from '../key-match.js';
import { datastoreView } from '../schema-view.js';
import { covers, isWithin, keyMatchAt, permitsWithoutRule } from './node-access.js';
import type { Rule } from './rules.js';

/** What may be read of a datastore. A node that is denied hides all below it (RFC 8341 §3.2.4). */
export function readMask(
  root: SchemaNode,
  rules: readonly Rule[],
  byDefault: boolean,
): Selection | undefined {
  const readRules = rules.filter(({ operations }) => operations.has('read'));
  return new ReadRules(readRules, byDefault).at(root).instanceMask(root);
}

/** The rules that are left at some place in the tree: the keys that they name above it have all matched. */
class ReadRules {
  constructor(
    readonly rules: readonly Rule[],
    private readonly byDefault: boolean,
  ) {}

  only(test: (rule: Rule, at: number) => boolean): ReadRules {
    return new ReadRules(this.rules.filter(test), this.byDefault);
  }

  /** Those that apply to the node or to a descendant. */
  at(node: SchemaNode): ReadRules {
    return this.only(
      ({ instances }) => !!instances && (isWithin(node, instances.node) || isWithin(instances.node, node)),
    );
  }

  /** For a child of a readable node. */
  childMask(node: SchemaNode): Selection | undefined {
    const own = this.at(node);
    if (!own.rules.some((rule) => keyMatchAt(rule, node))) return own.instanceMask(node);
    return own.mayHide(node, node.lineage.length - 1) ? new ListMask(node, own) : EVERYTHING;
  }

  /** For a node whose own keys, if any rule names them, have matched too. */
  instanceMask(node: SchemaNode): Selection | undefined {
    const depth = node.lineage.length;
    if (node.kind !== 'root' && [node, ...keyLeaves(node)].some((part) => this.mayDeny(part, depth)))
      return undefined;
    return datastoreView(node).some((child) => this.mayHide(child, depth))
      ? new InstanceMask(this)
      : EVERYTHING;
  }

  /** The keys of the only entries that can be readable, if the rules name them in full. */
  permittedKeys(list: SchemaNode): ReadonlySet<string> | undefined {
    if (!this.only((rule) => !keyMatchAt(rule, list)).mayDeny(list, list.lineage.length)) return undefined;
    const matches = this.rules.filter(({ permit }) => permit).map((rule) => keyMatchAt(rule, list));
    const keys = fullKeys(matches.filter((match) => match !== undefined));
    return keys && new Set(keys);
  }

  private mayHide(node: SchemaNode, decidedDepth: number): boolean {
    return (
      this.mayDeny(node, decidedDepth) ||
      datastoreView(node).some((child) => this.mayHide(child, decidedDepth))
    );
  }

  /** Whether some instance of the node is denied, when keys are known only down to `decidedDepth`. */
  private mayDeny(node: SchemaNode, decidedDepth: number): boolean {
    for (const rule of this.rules) {
      if (!covers(rule, node)) continue;
      if (!rule.permit) return true;
      const lists = [...(rule.instances?.keys.keys() ?? [])];
      if (lists.every(({ lineage }) => lineage.length <= decidedDepth)) return false;
    }
    return !permitsWithoutRule(node, 'read', this.byDefault);
  }
}

/** A readable node with something hidden below it. */
class InstanceMask implements Selection {
  readonly everything = false;
  readonly itself = true;
  readonly conditional = false;
  readonly volatile = false;
  readonly keys: ReadonlySet<string> | undefined = undefined;
  private readonly children = new Map<SchemaNode, Selection | undefined>();

  constructor(protected readonly rules: ReadRules) {}

  child(node: SchemaNode): Selection | undefined {
    return this.children.get(node) ?? memo(this.children, node, () => this.rules.childMask(node));
  }

  entry(key: string): Selection | undefined;
  entry(): Selection | undefined {
    return this;
  }

  given(): Selection {
    return this;
  }
}

/** A list or leaf-list of which some rules name entries. */
class ListMask extends InstanceMask {
  override readonly keys: ReadonlySet<string> | undefined;
  private readonly matches: readonly (KeyMatch | undefined)[];
  /** By the positions of the rules whose keys fit. */
  private readonly variants = new Map<string, Selection | undefined>();

  constructor(
    private readonly list: SchemaNode,
    rules: ReadRules,
  ) {
    super(rules);
    this.keys = rules.permittedKeys(list);
    this.matches = rules.rules.map((rule) => keyMatchAt(rule, list));
  }

  override entry(key: string): Selection | undefined {
    const fits = this.matches.map((match) => !match || keyFits(match, key));
    const variant = fits.reduce((name, fit, at) => (fit ? `${name}${at},` : name), '');
    return memo(this.variants, variant, () =>
      this.rules.only((_, at) => fits[at] === true).instanceMask(this.list),
    );
  }
}
