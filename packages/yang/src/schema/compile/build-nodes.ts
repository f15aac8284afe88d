import { SchemaError } from '../../errors.js';
import type { Case, Choice, Condition, LeafNode, Module, SchemaNode } from '../model.js';
import { didYouMean } from '../suggest.js';
import { isExtension, splitName, words } from '../syntax/substatements.js';
import { type Draft, isChoiceOrCase, properties, property, stepsOf } from './draft.js';
import { duplicateError, type Linked, moduleOfPrefix, toExpression } from './link.js';
import { CompiledNode, NONE, type MutableInner, type MutableLeaf, type MutableNode } from './node.js';

interface NodeTree {
  readonly root: MutableInner;
  /** In document order, which is the order of their ids. */
  readonly nodes: readonly MutableNode[];
  /** These still lack their types and defaults. */
  readonly leaves: ReadonlyMap<Draft, MutableLeaf>;
}

/** What a node takes over from its parent and from the choices and cases in between. */
interface Inherited {
  readonly config: boolean;
  /** False inside an operation, where `config` is ignored, and below a node that was made state afterwards. */
  readonly checksConfig: boolean;
  readonly status: SchemaNode['status'];
  readonly cases: readonly Case[];
  readonly when: readonly Condition[];
}

interface Placed {
  readonly draft: Draft;
  readonly inherited: Inherited;
}

/** The root is in no module, so that every top-level name is qualified. */
const NO_MODULE: Module = {
  name: '',
  revision: undefined,
  version: undefined,
  text: '',
  namespace: '',
  prefix: '',
  yangVersion: '1.1',
  implemented: false,
  features: NONE,
  submodules: NONE,
  revisions: NONE,
  imports: NONE,
  deviatedBy: NONE,
  augmentedBy: NONE,
};

const TOP: Inherited = { config: true, checksConfig: true, status: 'current', cases: NONE, when: NONE };

/** Makes the schema nodes of the drafts that are enabled. */
export function buildNodes(top: readonly Draft[]): NodeTree {
  const root: MutableInner = new CompiledNode(0, 'root', '', NO_MODULE, undefined);
  const nodes: MutableNode[] = [root];
  const leaves = new Map<Draft, MutableLeaf>();

  function build({ draft, inherited }: Placed, parent: MutableInner): MutableNode {
    const kind = draft.keyword as SchemaNode['kind'];
    const node = new CompiledNode(nodes.length, kind, draft.name, draft.module, parent) as MutableNode;
    nodes.push(node);
    // A spread would leave spare room in each of these arrays.
    node.lineage = parent.lineage.concat(node);
    node.config = inherited.config;
    node.status = inherited.status;
    node.cases = inherited.cases;
    node.when = inherited.when;
    for (const statement of draft.properties) applyProperty(node, statement);

    if (isLeaf(node)) leaves.set(draft, node);
    else if (isInner(node)) {
      const placed = place(draft.children, { ...inherited, cases: NONE, when: NONE });
      const keys = kind === 'list' ? findKeys(draft, placed, node.config) : NONE;
      adopt(node, [...keys, ...placed.filter((child) => !keys.some((key) => key === child))], keys.length);
      if (kind === 'list')
        node.unique = properties(draft, 'unique').map((unique) => uniqueLeaves(draft, unique, leaves));
    }
    return node;
  }

  function adopt(parent: MutableInner, placed: readonly Placed[], keyCount: number): void {
    const built = placed.map((child) => build(child, parent));
    const byName = new Map<string, MutableNode>();
    for (const node of built) byName.set(node.member, node).set(node.qualifiedName, node);
    const keys = built.slice(0, keyCount).filter(isLeaf);
    for (const key of keys) key.isKey = true;
    parent.byName = byName;
    parent.keys = keys;
    parent.children = built.filter((node) => !isOperation(node.kind));
    parent.operations = built.filter(isInner).filter((node) => isOperation(node.kind));
    const inChoices = built.filter((node) => node.cases.length > 0);
    for (const node of inChoices) node.rivals = inChoices.filter((other) => areRivals(node, other));
  }

  adopt(root, place(top, TOP), 0);
  return { root, nodes, leaves };
}

function isLeaf(node: MutableNode): node is MutableLeaf {
  return node.kind === 'leaf' || node.kind === 'leaf-list';
}

function isInner(node: MutableNode): node is MutableInner {
  return !isLeaf(node) && node.kind !== 'anydata' && node.kind !== 'anyxml';
}

function isOperation(keyword: string): boolean {
  return keyword === 'rpc' || keyword === 'action' || keyword === 'notification';
}

function areRivals(a: MutableNode, b: MutableNode): boolean {
  return a.cases.some((own, level) => b.cases[level]?.choice === own.choice && b.cases[level] !== own);
}

function applyProperty(node: MutableNode, statement: Linked): void {
  const { keyword, argument } = statement;
  if (keyword === 'mandatory') node.mandatory = argument === 'true';
  else if (keyword === 'presence') node.presence = true;
  else if (keyword === 'ordered-by') node.userOrdered = argument === 'user';
  else if (keyword === 'min-elements') node.minElements = Number(argument);
  else if (keyword === 'max-elements')
    node.maxElements = argument === 'unbounded' ? Infinity : Number(argument);
  else if (keyword === 'must') node.must = [...node.must, toExpression(statement, node.module)];
  else if (isExtension(statement)) {
    const [prefix, name] = splitName(keyword);
    const qualifiedName = `${moduleOfPrefix(statement, prefix).module.name}:${name}`;
    node.extensions = new Map(node.extensions).set(qualifiedName, statement.source.argument);
  }
  if (node.minElements > node.maxElements) {
    throw new SchemaError(`min-elements of "${node.name}" is above its max-elements`, statement);
  }
}

/** The enabled nodes among the drafts and within their choices, whose names must differ (RFC 7950 §6.2.1). */
function place(drafts: readonly Draft[], outermost: Inherited): Placed[] {
  const placed: Placed[] = [];
  const names = new Map<string, Draft>();

  function visit(draft: Draft, outer: Inherited): void {
    if (!draft.enabled) return;
    claimName(names, draft);
    const inherited = enter(draft, outer);
    if (draft.keyword !== 'choice') {
      placed.push({ draft, inherited });
      return;
    }
    const choice = describeChoice(draft);
    const caseNames = new Map<string, Draft>();
    for (const branch of draft.children.filter(({ enabled }) => enabled)) {
      claimName(caseNames, branch);
      const cases = [...inherited.cases, { name: branch.name, choice }];
      const inCase = { ...enter(branch, inherited), cases };
      for (const child of branch.children) visit(child, inCase);
    }
  }

  for (const draft of drafts) visit(draft, outermost);
  return placed;
}

function claimName(names: Map<string, Draft>, draft: Draft): void {
  const name = `${draft.module.name}:${draft.name}`;
  const earlier = names.get(name);
  if (earlier) throw duplicateError(draft.statement, earlier.statement);
  names.set(name, draft);
}

function enter(draft: Draft, outer: Inherited): Inherited {
  let inner = isOperation(draft.keyword) ? { ...outer, config: false, checksConfig: false } : outer;
  for (const statement of draft.properties) {
    const { keyword, argument } = statement;
    const isOwn = statement.parent === draft.statement;
    if (keyword === 'when') {
      const context = isOwn && !isChoiceOrCase(draft) ? 'self' : 'parent';
      inner = { ...inner, when: [...inner.when, { ...toExpression(statement, draft.module), context }] };
    } else if (keyword === 'status' && argument !== 'current' && inner.status !== 'obsolete') {
      inner = { ...inner, status: argument === 'obsolete' ? 'obsolete' : 'deprecated' };
    } else if (keyword === 'config' && argument === 'false' && inner.config) {
      inner = { ...inner, config: false, checksConfig: isOwn };
    } else if (keyword === 'config' && argument === 'true' && !inner.config && inner.checksConfig) {
      throw new SchemaError(
        `"${draft.name}" cannot be config true below a node that is config false`,
        statement,
      );
    }
  }
  return inner;
}

function describeChoice(draft: Draft): Choice {
  const statement = property(draft, 'default');
  const defaultCase = statement && splitName(statement.argument)[1];
  const names = draft.children.map(({ name }) => name);
  if (defaultCase !== undefined && !names.includes(defaultCase)) {
    throw new SchemaError(
      `choice "${draft.name}" has no case "${defaultCase}"${didYouMean(defaultCase, names)}`,
      statement,
    );
  }
  return { name: draft.name, mandatory: property(draft, 'mandatory')?.argument === 'true', defaultCase };
}

function findKeys(list: Draft, children: readonly Placed[], config: boolean): Placed[] {
  const statement = property(list, 'key');
  const names = words(statement?.argument ?? '').map((word) => splitName(word)[1]);
  if (names.length === 0 && config) {
    throw new SchemaError(`list "${list.name}" is configuration, so it needs a key`, list.statement);
  }
  return names.map((name, index) => {
    const error = (cause: string): SchemaError =>
      new SchemaError(`key "${name}" of list "${list.name}" ${cause}`, statement);
    if (names.indexOf(name) < index) throw error('is named twice');
    const key = children.find(({ draft }) => draft.name === name && draft.module === list.module);
    if (key?.draft.keyword === 'leaf' && key.draft.parent === list) return key;
    const isRemoved = list.children.some((draft) => draft.name === name && !draft.enabled);
    if (isRemoved) throw error('is removed by a feature or a deviation');
    const known = list.children.map((draft) => draft.name);
    throw error(`is not a leaf of the list${didYouMean(name, known)}`);
  });
}

/** Leaves that a feature or a deviation has removed are left out. */
function uniqueLeaves(list: Draft, unique: Linked, leaves: ReadonlyMap<Draft, LeafNode>): LeafNode[] {
  return words(unique.argument).flatMap((path) => {
    let target: Draft | undefined = list;
    for (const [, name] of stepsOf(path)) target = target?.children.find((child) => child.name === name);
    if (target?.keyword !== 'leaf')
      throw new SchemaError(`unique "${path}" is not a leaf of list "${list.name}"`, unique);
    return leaves.get(target) ?? [];
  });
}
