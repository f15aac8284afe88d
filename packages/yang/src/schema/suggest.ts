const LONGEST_WORD = 200;

/** `; did you mean "x"?` for the nearest candidate, or '' when none is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  if (word.length > LONGEST_WORD) return '';
  let best: string | undefined;
  let limit = Math.min(3, Math.ceil(word.length / 3));
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) > limit) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance > limit) continue;
    best = candidate;
    limit = distance - 1;
  }
  return best === undefined ? '' : `; did you mean "${best}"?`;
}

/** The same for a name that is only partly remembered: the shortest candidates that share the most of its words. */
export function suggestByWords(name: string, candidates: readonly string[]): string {
  if (name.length > LONGEST_WORD) return '';
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const isLike = (word: string, other: string): boolean =>
    other.startsWith(word) || (word.length > 3 && editDistance(word, other) <= 1);
  const split = candidates.map(wordsOf);
  // A word that few names have says more than `cisco` or `oper`.
  const matches = wordsOf(name).map((word) => split.map((words) => words.some((each) => isLike(word, each))));
  const weights = matches.map((row) => Math.log(1 + candidates.length / (row.filter(Boolean).length || 1)));
  const sum = (terms: readonly number[]): number => terms.reduce((total, term) => total + term, 0);
  const best = candidates
    .map((text, at) => ({ text, score: sum(weights.filter((_, word) => matches[word]?.[at])) }))
    .filter(({ score }) => score > sum(weights) / 2)
    .sort((a, b) => b.score - a.score || a.text.length - b.text.length)
    .slice(0, 3);
  return best.length === 0 ? '' : `; did you mean ${best.map(({ text }) => `"${text}"`).join(' or ')}?`;
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 0; line < from.length; line++) {
    const row = [line + 1];
    for (let column = 0; column < to.length; column++) {
      const isSwap = from[line] === to[column - 1] && from[line - 1] === to[column];
      const swap = isSwap ? (twoAbove[column - 1] ?? 0) + 1 : Infinity;
      const substitute = (above[column] ?? 0) + Number(from[line] !== to[column]);
      row.push(Math.min(swap, substitute, (above[column + 1] ?? 0) + 1, (row[column] ?? 0) + 1));
    }
    [twoAbove, above] = [above, row];
  }
  return above[to.length] ?? 0;
}
