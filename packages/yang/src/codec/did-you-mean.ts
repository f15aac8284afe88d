import type { InnerNode } from '../schema/model.js';

const MAX_COMPARED_LENGTH = 128;

/** `; did you mean …?` for a name that is none of the node's children, or nothing if none is close. */
export function suggestChild(node: InnerNode, member: string): string {
  const name = member.slice(member.indexOf(':') + 1).toLowerCase();
  if (name.length > MAX_COMPARED_LENGTH) return '';
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.floor(name.length / 3)) + 1;
  for (const child of node.children) {
    const distance = editDistance(name, child.name.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [child.member, distance];
  }
  return best === undefined ? '' : `; did you mean '${best}'?`;
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  const cell = (row: number, column: number): number => rows[row]?.[column] ?? Infinity;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? cell(i - 2, j - 2) + 1 : Infinity;
      const substituted = cell(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(cell(i - 1, j) + 1, cell(i, j - 1) + 1, substituted, swapped));
    }
  }
  return cell(a.length, b.length);
}
