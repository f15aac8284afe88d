/** The fast-check parameters for about this many runs. */
export function fuzzRuns(count: number) {
  return {
    numRuns: count * Number(process.env.FUZZ_FACTOR ?? 1),
    seed: Number(process.env.FUZZ_SEED ?? 8641),
  };
}
