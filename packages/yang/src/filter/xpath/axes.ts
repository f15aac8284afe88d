import type { DataNode, TreeReader } from './data-node.js';
import type { Axis } from './syntax.js';

/** What an axis needs of a tree, so that one definition serves the data and the schema. */
export interface Navigator<Node> {
  parent(node: Node): Node | undefined;
  children(node: Node): readonly Node[];
  /** In document order. */
  siblings(node: Node, side: 'before' | 'after'): readonly Node[];
}

export function navigateData(reader: TreeReader): Navigator<DataNode> {
  return {
    parent: (node) => node.parent,
    children: (node) => reader.children(node),
    siblings(node, side) {
      const all = node.parent ? reader.children(node.parent) : [];
      const at = all.findIndex(({ place, slot }) => place === node.place && slot === node.slot);
      return side === 'before' ? all.slice(0, Math.max(at, 0)) : all.slice(at + 1);
    },
  };
}

/** The nodes on an axis, nearest first (XPath 1.0 §2.2). */
export function walkAxis<Node>(tree: Navigator<Node>, axis: Axis, node: Node): readonly Node[] {
  switch (axis) {
    case 'self':
      return [node];
    case 'child':
      return tree.children(node);
    case 'parent':
      return ancestry(tree, node).slice(1, 2);
    case 'ancestor':
      return ancestry(tree, node).slice(1);
    case 'ancestor-or-self':
      return ancestry(tree, node);
    case 'descendant':
      return subtrees(tree, tree.children(node));
    case 'descendant-or-self':
      return subtrees(tree, [node]);
    case 'following-sibling':
      return tree.siblings(node, 'after');
    case 'preceding-sibling':
      return tree.siblings(node, 'before').toReversed();
    case 'following':
      return ancestry(tree, node).flatMap((above) => subtrees(tree, tree.siblings(above, 'after')));
    case 'preceding':
      return ancestry(tree, node).flatMap((above) =>
        subtrees(tree, tree.siblings(above, 'before')).reverse(),
      );
    case 'attribute':
    case 'namespace':
      return [];
  }
}

function ancestry<Node>(tree: Navigator<Node>, node: Node): Node[] {
  const line: Node[] = [];
  for (let above: Node | undefined = node; above; above = tree.parent(above)) line.push(above);
  return line;
}

function subtrees<Node>(tree: Navigator<Node>, tops: readonly Node[], found: Node[] = []): Node[] {
  for (const top of tops) {
    found.push(top);
    subtrees(tree, tree.children(top), found);
  }
  return found;
}
