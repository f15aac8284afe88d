export function fuzz(runs: number) {
  return {
    numRuns: runs * Number(process.env.FUZZ_FACTOR ?? 1),
    seed: Number(process.env.FUZZ_SEED ?? 7950),
  };
}
