import type { SharedRows } from '@yangcast/common';
import type { ConnectionSpec } from '@yangcast/workers';
import type { Endpoint } from './endpoint.js';
import type { PlannedDevice } from './plan.js';
import type { PublisherIds } from './publisher-ids.js';

/** A device's first Publisher ID lies below this, and each further connection adds it. */
export const PUBLISHER_ID_STEP = 2 ** 24;
export const MAX_CONNECTIONS = 256;

export interface Connection {
  readonly key: string;
  readonly spec: ConnectionSpec;
  receivers: number;
}

/** The connections of one device, each with a Publisher ID of its own, so no receiver sees gaps in Message IDs. */
export class Connections {
  private slots: Connection[] = [];
  private deviceRemoved = false;

  constructor(
    private readonly device: PlannedDevice,
    private readonly host: { readonly rows: SharedRows<Float64Array>; readonly publisherIds: PublisherIds },
  ) {}

  join(endpoint: Endpoint): Connection {
    const connection = this.slots.find(({ key }) => key === endpoint.key) ?? this.open(endpoint);
    connection.receivers++;
    return connection;
  }

  leave(connection: Connection): void {
    connection.receivers--;
    if (this.deviceRemoved) this.end();
  }

  /** The device is going. Its Message ID counters go with its last message. */
  end(): void {
    this.deviceRemoved = true;
    if (this.slots.some(({ receivers }) => receivers > 0)) return;
    for (const { spec } of this.slots.splice(0))
      for (const { publisherId } of spec.agents) this.host.publisherIds.release(publisherId);
  }

  private open({ key, options }: Endpoint): Connection {
    const { port, identity } = this.device;
    const free = this.slots.findIndex(({ receivers }) => receivers === 0);
    const slot = free < 0 ? this.slots.length : free;
    const agents =
      this.slots[slot]?.spec.agents ??
      Array.from({ length: port.agents }, (_, agent) => {
        const steps = (slot * port.agents + agent) % MAX_CONNECTIONS;
        const publisherId = identity.publisherId + steps * PUBLISHER_ID_STEP;
        return { publisherId, row: this.host.publisherIds.acquire(publisherId, options, identity) };
      });
    const sequences = this.host.rows.allocate(agents.length);
    const connection = {
      key,
      spec: { options, distributed: port.distributed, agents, sequences },
      receivers: 0,
    };
    this.slots = this.slots.toSpliced(slot, 1, connection);
    return connection;
  }
}
