/** Tells on stderr what is being measured: in one line on a terminal, and else a line a step. */
export function showProgress(step: string): void {
  process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${step}` : `${step}\n`);
}

export function endProgress(): void {
  if (process.stderr.isTTY) showProgress('');
}
