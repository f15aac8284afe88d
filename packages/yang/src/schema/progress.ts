// Loading blocks its thread, so no timer could report on it: the work itself says where it is.
const listeners = new Set<(step: string) => void>();

export function reportProgress(step: string): void {
  for (const listener of listeners) listener(step);
}

/** Returns the function that ends the watch. */
export function watchProgress(listener: (step: string) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
