const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm and other wrappers pass on a Ctrl-C that the terminal has delivered already. */
const ECHO_MS = 1000;

/** Runs work that Ctrl-C, SIGTERM or a closed terminal asks to end. A second one ends the process at once. */
export async function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let firstAt = Infinity;
  const interrupt = (): void => {
    if (performance.now() - firstAt > ECHO_MS) process.exit(130);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
