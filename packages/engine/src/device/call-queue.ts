/** Keeps a device's calls in order: while one waits for its shard, those that follow wait for it. */
export class CallQueue {
  private waiting: (() => void)[] | undefined = undefined;
  private draining = false;

  /** `held` has every queue that is closed, so that a flush can wait for them. */
  constructor(private readonly held: Set<CallQueue>) {}

  /** Whether a call can go straight through. */
  get open(): boolean {
    return this.waiting === undefined || this.draining;
  }

  /** Runs the action now, or after those before it. */
  pass(action: () => void): void {
    if (this.open) action();
    else this.waiting?.push(action);
  }

  /** Like `pass`, and then closed until the action's promise has settled. */
  hold<Result>(action: () => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.pass(() => {
        this.waiting ??= [];
        this.draining = false;
        this.held.add(this);
        new Promise<Result>((settle) => settle(action())).finally(() => this.release()).then(resolve, reject);
      });
    });
  }

  private release(): void {
    const waiting = this.waiting ?? [];
    let passed = 0;
    for (this.draining = true; this.open && passed < waiting.length;) waiting[passed++]?.();
    waiting.splice(0, passed);
    if (!this.open) return;
    this.waiting = undefined;
    this.draining = false;
    this.held.delete(this);
  }
}
