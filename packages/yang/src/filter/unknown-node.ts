import { NoSuchDataError } from '../errors.js';
import { didYouMean, type SchemaNode } from '../schema/index.js';
import { formatPath } from '../tree/index.js';
import type { Axis, QualifiedName } from './xpath/syntax.js';

const MOST_SUGGESTIONS = 8;

/** Says where a filter's name was looked for, and what is there instead. */
export function unknownNodeError(
  { prefix, name }: QualifiedName,
  parents: readonly SchemaNode[],
  candidates: readonly SchemaNode[],
  axis: Axis = 'child',
): NoSuchDataError {
  const [parent, other] = parents;
  const origin = parent && !other ? formatPath({ node: parent, keys: [] }) : 'the nodes of the step before';
  const where = axis === 'child' ? `under ${origin}` : `on the ${axis} axis of ${origin}`;
  const written = prefix === undefined ? name : `${prefix}:${name}`;
  return new NoSuchDataError(`there is no node '${written}' ${where}${adviceFor(name, parents, candidates)}`);
}

function adviceFor(name: string, parents: readonly SchemaNode[], candidates: readonly SchemaNode[]): string {
  const namesake = candidates.find((node) => node.name === name);
  if (namesake) return `; did you mean "${namesake.qualifiedName}"?`;
  const [parent] = parents;
  if (parent?.kind === 'anydata' || parent?.kind === 'anyxml')
    return `; a filter cannot look inside ${parent.kind}`;
  const nearest = didYouMean(name, new Set(candidates.map((node) => node.name)));
  if (nearest || candidates.length === 0 || candidates.length > MOST_SUGGESTIONS) return nearest;
  return `; a filter can name ${[...new Set(candidates.map(({ member }) => member))].join(', ')}`;
}
