import { watchProgress } from '@yangcast/yang';
import type { Log } from './log.js';

const INTERVAL_MS = 3000;

/** Says every few seconds what a long load is doing. A short one says nothing. */
export function logLoading(log: Pick<Log, 'info'>, now = (): number => performance.now()): () => void {
  let last = now();
  return watchProgress((step) => {
    if (now() - last < INTERVAL_MS) return;
    last = now();
    log.info(`loading: ${step}`);
  });
}
