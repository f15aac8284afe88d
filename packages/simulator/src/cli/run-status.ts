import type { Publisher } from '@yangcast/engine';
import { count, counted, elapsed, scaled } from '../ledger/figures.js';
import { sampleOf } from '../ledger/series.js';
import type { Status } from './log.js';

/** Rates are over this many readings, so that a period of a few seconds does not make them jump. */
const WINDOW = 6;

export function runStatus(publisher: Publisher, elapsedMs: () => number): () => Status {
  const recent = [sampleOf(publisher.stats(), elapsedMs())];
  return () => {
    const now = sampleOf(publisher.stats(), elapsedMs());
    const [then = now] = recent;
    if (recent.push(now) > WINDOW) recent.shift();
    const seconds = Math.max(now.timeMs - then.timeMs, 1) / 1000;
    const messages = now.messages - then.messages;
    const parts = [
      elapsed(Math.floor(now.timeMs / 1000) * 1000),
      counted(now.devices, 'device'),
      `${count(messages / seconds)} msg/s`,
      scaled(((now.bytes - then.bytes) * 8) / seconds, 'bit/s'),
      `delay ${count((now.delayMs - then.delayMs) / Math.max(messages, 1))}ms`,
      `dropped ${count(now.dropped)}`,
      `sent ${count(now.messages)}`,
    ];
    return { text: parts.join('  '), fields: now };
  };
}
