import { isIP } from 'node:net';
import { addressBytes, formatAddress } from '@yangcast/transport-udp';
import { ScenarioError } from '../errors.js';

/** Consecutive source addresses, one for each device of a group. */
export class AddressRange {
  private constructor(
    private readonly first: bigint,
    private readonly count: number,
    private readonly width: number,
  ) {}

  /** 127.1.0.1 upward, by the place in the whole fleet. */
  static loopback(firstIndex: number, count: number): AddressRange {
    return new AddressRange(0x7f_01_00_01n + BigInt(firstIndex), count, 4);
  }

  /** From an address upward, or from the first host of a prefix. */
  static parse(text: string, count: number): AddressRange {
    const [, address = '', length] = /^([^/%]+)(?:\/(\d+))?$/.exec(text) ?? [];
    const width = isIP(address) === 4 ? 4 : 16;
    const hostBits = width * 8 - Number(length ?? 0);
    if (!isIP(address) || hostBits < 0) {
      throw new ScenarioError(
        `address must be an IP address, a prefix such as 10.0.0.0/24, or none, not '${text}'`,
      );
    }
    const given = addressBytes(address).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
    const hostMask = (1n << BigInt(hostBits)) - 1n;
    const first = hostBits > 1 && (given & hostMask) === 0n ? given + 1n : given;
    const broadcast = width === 4 && hostBits > 1 ? 1n : 0n;
    const room = (given | hostMask) - broadcast - first + 1n;
    if (room < count) throw new ScenarioError(`${text} has room for ${room} devices, not for ${count}`);
    return new AddressRange(first, count, width);
  }

  at(offset: number): string {
    const hex = (this.first + BigInt(offset)).toString(16).padStart(this.width * 2, '0');
    return formatAddress(Buffer.from(hex, 'hex'));
  }

  overlaps(other: AddressRange): boolean {
    const distance = other.first - this.first;
    return this.width === other.width && distance < this.count && -distance < other.count;
  }
}
