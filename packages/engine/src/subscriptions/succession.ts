import type { Receiver } from './receiver.js';

/**
 * Keeps a new receiver's subscription-started behind the subscription-terminated of the one it replaces. They
 * have separate queues, so it would otherwise overtake a backlog.
 */
export class Succession {
  /** By subscription and receiver name: those that have ended, oldest first, and perhaps the one that has not. */
  private lines: Map<string, Receiver[]> | undefined = undefined;

  arrive(receiver: Receiver): void {
    const line = this.lines?.get(keyOf(receiver));
    line?.push(receiver);
    receiver.flow.held = line !== undefined;
  }

  depart(receiver: Receiver): void {
    this.lines ??= new Map();
    if (!this.lines.has(keyOf(receiver))) this.lines.set(keyOf(receiver), [receiver]);
  }

  retired(receiver: Receiver): void {
    const key = keyOf(receiver);
    const line = this.lines?.get(key)?.filter((each) => each !== receiver) ?? [];
    const [next] = line;
    if (next?.state === 'ended') this.lines?.set(key, line);
    else this.lines?.delete(key);
    if (!next) return;
    next.flow.held = false;
    next.device.services.egress.offer(next.flow);
  }
}

function keyOf({ setup }: Receiver): string {
  return `${setup.subscription} ${setup.name}`;
}
