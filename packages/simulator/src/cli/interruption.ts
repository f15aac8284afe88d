const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm and other wrappers pass on a Ctrl-C that the terminal has delivered already. */
const REPEATED_SIGNAL_MS = 1000;

/** Runs work that Ctrl-C, SIGTERM or a closed terminal asks to end. A second one ends the process at once. */
export function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  return interruptibleOnceLoaded((signal, loaded) => {
    loaded();
    return work(signal);
  });
}

/** Until the work calls `loaded`, the first signal ends the process: loading blocks the thread, so a handler would not run. */
export async function interruptibleOnceLoaded<Result>(
  work: (signal: AbortSignal, loaded: () => void) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let firstAt = Infinity;
  const interrupt = (): void => {
    if (performance.now() - firstAt > REPEATED_SIGNAL_MS) process.exit(130);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  let isLoaded = false;
  try {
    return await work(controller.signal, () => {
      if (!isLoaded) for (const name of SIGNALS) process.on(name, interrupt);
      isLoaded = true;
    });
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
