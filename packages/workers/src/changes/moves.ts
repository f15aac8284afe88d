/**
 * Which of the keys in both orders must move to turn one into the other: the suspects if they explain it,
 * else as few as possible.
 */
export function movedKeys(
  before: readonly string[],
  after: readonly string[],
  suspects: readonly string[],
): string[] {
  const ranks = new Map(before.map((key, rank) => [key, rank]));
  const rankOf = (key: string): number => ranks.get(key) ?? -1;
  const inOrder = (keys: readonly string[]): boolean =>
    keys.every((key, at) => rankOf(key) > (ranks.get(keys[at - 1] ?? '\0') ?? -1));

  const common = after.filter((key) => ranks.has(key));
  if (inOrder(common)) return [];
  const suspected = new Set(suspects);
  if (inOrder(common.filter((key) => !suspected.has(key)))) return common.filter((key) => suspected.has(key));
  const staying = longestRisingRun(common.map(rankOf));
  return common.filter((key) => !staying.has(rankOf(key)));
}

interface Link {
  readonly value: number;
  readonly previous: Link | undefined;
}

/** A longest increasing subsequence, by patience sorting. */
function longestRisingRun(values: readonly number[]): Set<number> {
  const tails: Link[] = [];
  for (const value of values) {
    let low = 0;
    for (let high = tails.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((tails[middle]?.value ?? 0) < value) low = middle + 1;
      else high = middle;
    }
    tails[low] = { value, previous: tails[low - 1] };
  }
  const run = new Set<number>();
  for (let link = tails.at(-1); link; link = link.previous) run.add(link.value);
  return run;
}
