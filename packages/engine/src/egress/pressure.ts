import type { Flow } from './flow.js';
import type { Lane } from './scheduler.js';

/** Tells writers to wait well before their changes and events would have a receiver suspended. */
export class Pressure {
  private readonly pressed = new Map<Lane<Flow>, Set<Flow>>();

  get onAnyLane(): boolean {
    for (const lane of this.pressed.keys()) if (this.on(lane)) return true;
    return false;
  }

  /** Whether a device's writers should wait. A reader that has stopped reading holds up nobody. */
  on(lane: Lane<Flow>): boolean {
    const flows = this.pressed.size === 0 ? undefined : this.pressed.get(lane);
    if (flows) for (const flow of flows) if (flow.servable) return true;
    return false;
  }

  /** A flow is pressed from a quarter of its limit, until it is down to an eighth. */
  change(flow: Flow, bytes: number, limit: number): void {
    const { lane } = flow;
    flow.writtenBytes += bytes;
    if (bytes > 0 && flow.writtenBytes > limit / 4) {
      this.pressed.set(lane, (this.pressed.get(lane) ?? new Set<Flow>()).add(flow));
    } else if (this.pressed.size > 0 && flow.writtenBytes < limit / 8) {
      const flows = this.pressed.get(lane);
      if (flows?.delete(flow) && flows.size === 0) this.pressed.delete(lane);
    }
  }
}
