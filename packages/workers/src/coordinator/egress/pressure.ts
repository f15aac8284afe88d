import type { ReceiverQueue } from './receiver-queue.js';

/** Tells writers to wait well before their changes and events would have a receiver suspended. */
export class Pressure {
  /** By device id. */
  private readonly pressed = new Map<number, Set<ReceiverQueue>>();

  /** `onChange` hears when a device gets its first pressed queue, and loses its last. */
  constructor(private readonly onChange?: (device: number, pressed: boolean) => void) {}

  get onAnyDevice(): boolean {
    for (const device of this.pressed.keys()) if (this.on(device)) return true;
    return false;
  }

  /** Whether a device's writers should wait. A reader that has stopped reading holds up nobody. */
  on(device: number): boolean {
    const queues = this.pressed.size === 0 ? undefined : this.pressed.get(device);
    if (queues) for (const queue of queues) if (queue.servable) return true;
    return false;
  }

  /** A queue is pressed from a quarter of its limit, until it is down to an eighth. */
  change(queue: ReceiverQueue, bytes: number, limit: number): void {
    const { id } = queue.device;
    queue.writtenBytes += bytes;
    if (bytes > 0 && queue.writtenBytes > limit / 4) {
      if (!this.pressed.has(id)) this.onChange?.(id, true);
      this.pressed.set(id, (this.pressed.get(id) ?? new Set<ReceiverQueue>()).add(queue));
    } else if (this.pressed.size > 0 && queue.writtenBytes < limit / 8) {
      const queues = this.pressed.get(id);
      if (!queues?.delete(queue) || queues.size > 0) return;
      this.pressed.delete(id);
      this.onChange?.(id, false);
    }
  }
}
