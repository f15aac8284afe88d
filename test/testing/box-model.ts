import { childOf, hasKey, keyOf, ROOT, stepsOf, tidy, type Shape, type Step } from './box-shape.js';

/** What YANG Patch edits (RFC 8072) make of plain JSON, or the error tag with which they fail. */
export function afterEdits(data: any, edits: readonly any[]): { data: any; refusal?: string } {
  let next = data;
  for (const edit of edits) {
    const { operation, target, point } = edit;
    const exists = (path: string) => lookUp(next, stepsOf(path)) !== undefined;
    if (['create', 'insert'].includes(operation) && exists(target)) return { data, refusal: 'data-exists' };
    if ((['delete', 'move'].includes(operation) && !exists(target)) || (point && !exists(point)))
      return { data, refusal: 'data-missing' };
    const removes = ['delete', 'remove'].includes(operation) || (operation === 'replace' && isNothing(edit));
    if (removes ? exists(target) : !isNothing(edit))
      next = tidy(ROOT, rewrite(ROOT, next, stepsOf(target), removes ? { operation: 'delete' } : edit));
  }
  return { data: next };
}

function isNothing({ target, value }: any) {
  const { node, key } = stepsOf(target).at(-1)!;
  return !key && !(node.name in tidy({ ...ROOT, children: [node] }, { [node.name]: value }));
}

function lookUp(data: any, steps: Step[]) {
  return steps.reduce(
    (at, { node, key }) => (key ? at?.[node.name]?.find(hasKey(node, key)) : at?.[node.name]),
    data,
  );
}

function rewrite(parent: Shape, data: any, [step, ...rest]: Step[], edit: any): any {
  const { node, key } = step!;
  const old = lookUp(data, [step!]);
  const keys = key && Object.fromEntries(node.keys.map((name, at) => [name, key[at]]));
  let value = edit.value;
  if (rest.length > 0) value = rewrite(node, old ?? keys ?? {}, rest, edit);
  else if (edit.operation === 'move') value = old;
  else if (edit.operation === 'merge' && old !== undefined)
    value = !key ? merged(node, old, value) : node.kind === 'list' ? mergedChildren(node, old, value) : value;
  if (!key) return withMember(parent, data, node, value);

  const items: any[] = data[node.name] ?? [];
  const named = hasKey(node, key);
  const others = items.filter((item) => !named(item));
  if (value === undefined) return withMember(parent, data, node, others);
  if (rest.length > 0 || !edit.where || edit.point === edit.target) {
    const written = old === undefined ? [...items, value] : items.map((item) => (named(item) ? value : item));
    return withMember(parent, data, node, written);
  }
  const pointAt = edit.point && others.findIndex(hasKey(node, stepsOf(edit.point).at(-1)!.key!));
  const at = { first: 0, last: others.length, before: pointAt, after: pointAt + 1 }[edit.where as string];
  return withMember(parent, data, node, others.toSpliced(at, 0, value));
}

function withMember(parent: Shape, data: any, node: Shape, value: any) {
  const rivals = parent.children.filter(({ choice }) => choice && node.choice);
  return { ...data, ...Object.fromEntries(rivals.map(({ name }) => [name, undefined])), [node.name]: value };
}

function merged(node: Shape, old: any, value: any): any {
  if (old === undefined) return value;
  if (node.kind === 'container') return mergedChildren(node, old, value);
  if (node.kind === 'leaf-list') return [...old, ...value.filter((item: any) => !old.includes(item))];
  if (node.keys.length === 0) return value;
  const twin = (entry: any, among: any[]) => among.find(hasKey(node, keyOf(node, entry)));
  return [
    ...old.map((entry: any) => mergedChildren(node, entry, twin(entry, value) ?? {})),
    ...value.filter((entry: any) => !twin(entry, old)),
  ];
}

function mergedChildren(node: Shape, old: any, value: any) {
  return Object.entries(tidy(node, value)).reduce((data, [name, member]) => {
    const child = childOf(node, name);
    return withMember(node, data, child, merged(child, data[name], member));
  }, old);
}
