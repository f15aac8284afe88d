import { isInnerNode, type Schema, type SchemaNode } from '../schema/model.js';
import { Branch } from './path-selection.js';
import { EVERYTHING, type Selection } from './selection.js';

/** A mask that depends on the schema alone: every instance of a node is treated alike. */
class SchemaMask implements Selection {
  readonly everything = false;
  readonly itself = true;
  readonly conditional = false;
  readonly volatile = false;
  readonly keys = undefined;

  constructor(private readonly children: ReadonlyMap<SchemaNode, Selection | undefined>) {}

  child(node: SchemaNode): Selection | undefined {
    return this.children.get(node);
  }

  entry(): Selection {
    return this;
  }

  given(): Selection {
    return this;
  }
}

/** A mask that hides the subtrees of the nodes that pass the test, and shows the rest. */
export function maskWithout(node: SchemaNode, hidden: (node: SchemaNode) => boolean): Selection {
  if (!isInnerNode(node)) return EVERYTHING;
  const children = new Map(
    node.children.map((child) => [child, hidden(child) ? undefined : maskWithout(child, hidden)]),
  );
  return [...children.values()].every((mask) => mask?.everything) ? EVERYTHING : new SchemaMask(children);
}

/** The nodes that on-change subscriptions see: all but counters and the marked ones (RFC 8641 §3.10). */
export function notifiableMask(schema: Schema, marked: readonly SchemaNode[]): Selection {
  return maskWithout(
    schema.root,
    (node) => (node.kind === 'leaf' && node.hasCounters) || marked.includes(node),
  );
}

/** Selects every instance of the nodes that pass the test. Undefined if none does. */
export function selectNodes(node: SchemaNode, wanted: (node: SchemaNode) => boolean): Selection | undefined {
  if (node.parent && wanted(node)) return EVERYTHING;
  const children = new Map<SchemaNode, Selection>();
  for (const child of isInnerNode(node) ? node.children : []) {
    const below = selectNodes(child, wanted);
    if (below) children.set(child, below);
  }
  if (children.size === 0) return undefined;
  const branch = new Branch({ children });
  return node.kind === 'list' ? new Branch({ anyEntry: branch }) : branch;
}
