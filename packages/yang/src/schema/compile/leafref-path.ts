import { SchemaError } from '../../errors.js';
import { type Draft, explainMissing, isChoiceOrCase, stepsOf } from './draft.js';
import { type Linked, moduleOfPrefix } from './link.js';

/** Predicates pick instances; they do not change which schema node a path leads to. */
function withoutPredicates(path: Linked): string {
  return path.argument.replace(/\[[^[\]]*\]|\s/g, '');
}

export function leafrefPrefixes(path: Linked): string[] {
  return stepsOf(withoutPredicates(path).replace(/^deref\(/, ''))
    .map(([prefix]) => prefix)
    .filter((prefix) => prefix !== '');
}

/**
 * The leaf or leaf-list that a leafref's path leads to (RFC 7950 §9.9.2).
 * `dereference` gives the target of another leafref, for the paths that start with `deref(…)`.
 */
export function findLeafrefTarget(
  top: readonly Draft[],
  leaf: Draft,
  path: Linked,
  dereference: (leafref: Draft) => Draft | undefined,
): Draft {
  const text = withoutPredicates(path);
  const error = (cause: string): SchemaError =>
    new SchemaError(`leafref path "${text}" of "${leaf.name}" leads nowhere: ${cause}`, path);

  function follow(start: Draft, route: string): Draft {
    let current = route.startsWith('/') ? undefined : start;
    for (const [prefix, name] of stepsOf(route)) {
      if (name === '..') {
        if (!current) throw error('it climbs above the root');
        current = dataParent(current);
      } else if (name !== '.' && name !== 'current()') {
        const candidates = dataChildren(current?.children ?? top, leaf);
        current = pickChild(candidates, prefix, name);
        if (!current) throw error(explainMissing(name, candidates));
      }
    }
    if (current?.keyword !== 'leaf' && current?.keyword !== 'leaf-list') throw error('its end is not a leaf');
    return current;
  }

  /**
   * Groupings and typedefs often use their own prefix for nodes that end up in another namespace. So the node of
   * the defining module is accepted too, or else the only one of that name.
   */
  function pickChild(candidates: readonly Draft[], prefix: string, name: string): Draft | undefined {
    const named = moduleOfPrefix(path, prefix);
    const moduleName = (prefix === '' ? leaf : named).module.name;
    const namesakes = candidates.filter((draft) => draft.name === name);
    const exact = namesakes.find((draft) => draft.module.name === moduleName);
    if (exact || named !== path.unit.owner) return exact;
    const defined = namesakes.find((draft) => draft.module.name === named.module.name);
    return defined ?? (namesakes.length === 1 ? namesakes[0] : undefined);
  }

  const [, inner, rest = ''] = /^deref\(([^()]*)\)\/(.*)$/.exec(text) ?? [];
  if (inner === undefined) return follow(leaf, text);
  const start = dereference(follow(leaf, inner));
  if (!start) throw error(`"${inner}" is not a leafref`);
  return follow(start, rest);
}

function isParameters({ keyword }: Draft): boolean {
  return keyword === 'input' || keyword === 'output';
}

function dataParent({ parent }: Draft): Draft | undefined {
  return parent && (isChoiceOrCase(parent) || isParameters(parent)) ? dataParent(parent) : parent;
}

/** An operation's children are those of its input or its output, whichever the leaf is in (§6.4.1). */
function dataChildren(children: readonly Draft[], leaf: Draft): readonly Draft[] {
  if (!children.some((child) => isChoiceOrCase(child) || isParameters(child))) return children;
  return children.flatMap((child) => {
    if (isParameters(child)) return isWithin(leaf, child) ? dataChildren(child.children, leaf) : [];
    return isChoiceOrCase(child) ? dataChildren(child.children, leaf) : [child];
  });
}

function isWithin({ parent }: Draft, ancestor: Draft): boolean {
  return parent !== undefined && (parent === ancestor || isWithin(parent, ancestor));
}
