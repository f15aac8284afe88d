/** A scenario, a flag or a file that cannot work. The message is one line, and names the place. */
export class ScenarioError extends Error {
  override readonly name = 'ScenarioError';
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The words of a system error, without its code and call: `no such file or directory`. */
export function systemCause(thrown: unknown): string {
  const message = messageOf(thrown);
  return /^(?:\w+ )?E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
