/** Long work that yields wherever its caller may pause it, such as after each list entry. */
export type Steps<Result> = Generator<void, Result, undefined>;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}
