/** Promises that resolve once their conditions hold. Whoever changes the state calls `check`. */
export class Waiters {
  private waiting: { readonly holds: () => boolean; readonly resolve: () => void }[] = [];

  until(holds: () => boolean): Promise<void> {
    return holds() ? Promise.resolve() : new Promise((resolve) => this.waiting.push({ holds, resolve }));
  }

  check(): void {
    if (this.waiting.length === 0) return;
    this.waiting = this.waiting.filter(({ holds, resolve }) => {
      const done = holds();
      if (done) resolve();
      return !done;
    });
  }
}
