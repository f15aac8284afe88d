import type { DeviceCore } from '../device/device-core.js';
import { Connection } from './connection.js';
import type { Endpoint } from './endpoint.js';
import type { Receiver } from './receiver.js';

/** A device's first Publisher ID lies below this, and each further connection adds it. */
export const PUBLISHER_ID_STEP = 2 ** 24;
export const MAX_CONNECTIONS = 256;

/** The connections of one device, each with a Publisher ID of its own, so no receiver sees gaps in Message IDs. */
export class Connections {
  private readonly slots: (Connection | undefined)[] = [];
  private deviceRemoved = false;

  constructor(private readonly device: DeviceCore) {}

  to(endpoint: Endpoint): Connection {
    const known = this.slots.find((connection) => connection?.endpoint.key === endpoint.key);
    if (known) return known;
    const free = this.slots.findIndex((connection) => !connection || connection.idle);
    const slot = free < 0 ? this.slots.length : free;
    return (this.slots[slot] = new Connection(this.device, endpoint, this.publisherIdsOf(slot)));
  }

  release(connection: Connection, receiver: Receiver): void {
    connection.leave(receiver);
    if (this.deviceRemoved) this.end();
  }

  /** The device is going. Its Message ID counters go with its last message. */
  end(): void {
    this.deviceRemoved = true;
    if (this.slots.some((connection) => connection && !connection.idle)) return;
    this.slots
      .splice(0)
      .flatMap((_, slot) => this.publisherIdsOf(slot))
      .forEach((id) => this.device.services.transport.forget?.(id));
  }

  private publisherIdsOf(slot: number): number[] {
    const { publisherId, port } = this.device;
    return Array.from(
      { length: port.agents },
      (_, agent) => publisherId + ((slot * port.agents + agent) % MAX_CONNECTIONS) * PUBLISHER_ID_STEP,
    );
  }
}
