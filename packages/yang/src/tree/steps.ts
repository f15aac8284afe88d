/** Work on a tree that yields after each list entry, so that its caller can pause a long run of it. */
export type Steps<Result> = Generator<void, Result, undefined>;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}
