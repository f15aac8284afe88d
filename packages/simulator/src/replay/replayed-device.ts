import { PUBLISHER_ID_STEP } from '@yangcast/engine';
import type { UdpChannel } from '@yangcast/transport-udp';
import type { RecordedMessage, RecordedRouter } from './recording.js';

/** One of a device's publisher processes. */
interface Process {
  readonly channel: UdpChannel;
  sequenceNumber: number;
}

export const MAX_PUBLISHERS = 2 ** 32 / PUBLISHER_ID_STEP;

/** Sends a recorded router's messages under an identity of its own. */
export class ReplayedDevice {
  /** By the captured Publisher ID. */
  private readonly processes = new Map<number, Process>();

  constructor(
    private readonly index: number,
    private readonly router: RecordedRouter,
    private readonly open: (publisherId: number) => UdpChannel,
  ) {}

  /** Returns the size of the payload. */
  send({ template, publisherId, dscp }: RecordedMessage, time: number): number {
    const process = this.processOf(publisherId);
    process.sequenceNumber = (process.sequenceNumber + 1) >>> 0;
    const parts = template.fill({
      time,
      hostName: `replay-${this.index + 1}`,
      sequenceNumber: process.sequenceNumber,
      publisherId: (captured) => this.publisherId(captured),
    });
    process.channel.send(parts, template.encoding, dscp, Infinity, 0);
    return parts.reduce((size, part) => size + part.length, 0);
  }

  private processOf(captured: number): Process {
    const process = this.processes.get(captured) ?? {
      channel: this.open(this.publisherId(captured)),
      sequenceNumber: 0,
    };
    this.processes.set(captured, process);
    return process;
  }

  /** As in a simulated fleet, a device's first Publisher ID is its number. */
  private publisherId(captured: number): number {
    return this.index + 1 + PUBLISHER_ID_STEP * (this.router.publishers.get(captured) ?? 0);
  }
}
