export function fuzzing(runs: number) {
  return {
    numRuns: runs * Number(process.env.FUZZ_FACTOR ?? 1),
    seed: Number(process.env.FUZZ_SEED ?? 10_003),
  };
}
