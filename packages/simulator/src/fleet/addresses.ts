import { isIP } from 'node:net';
import { addressBytes, formatAddress } from '@yangcast/common';
import { isHostAddress, mayUseAnySource } from '@yangcast/transport-udp';
import { ScenarioError } from '../errors.js';

/** Consecutive source addresses, one for each device of a group. */
export class AddressRange {
  private constructor(
    private readonly first: bigint,
    private readonly count: number,
    private readonly width: number,
    /** Of the prefix that the addresses were taken from. */
    private readonly hostBits?: number,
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
    return new AddressRange(first, count, width, length === undefined ? undefined : hostBits);
  }

  at(offset: number | bigint): string {
    const hex = (this.first + BigInt(offset)).toString(16).padStart(this.width * 2, '0');
    return formatAddress(Buffer.from(hex, 'hex'));
  }

  /** Refuses addresses that the host cannot use, with the command that makes them its own. */
  async checkUsable(mustBeOwn: boolean): Promise<void> {
    const ends = [this.at(0), this.at(this.count - 1)];
    const isIpv4 = this.width === 4;
    if ((await Promise.all(ends.map(isHostAddress))).every(Boolean)) return;
    if (!mustBeOwn && mayUseAnySource(isIpv4 ? 4 : 6)) return;
    const prefixes = this.prefixes();
    const route = (prefix = ''): string => `sudo ip route add local ${prefix} dev lo`;
    const routes =
      prefixes.length > 1 ? `for p in ${prefixes.join(' ')}; do ${route('$p')}; done` : route(prefixes[0]);
    const command = isIpv4 ? routes : `${routes}; sudo sysctl -w net.ipv6.ip_nonlocal_bind=1`;
    const mend = process.platform === 'linux' ? `; to give them to it, run: ${command}` : '';
    throw new ScenarioError(`this host does not have the addresses from ${ends.join(' to ')}${mend}`);
  }

  /** The prefix that was given, or else those that hold these addresses and no other. */
  prefixes(): string[] {
    const { first, count, hostBits } = this;
    const offsetIn = (bits: number, offset = 0): bigint => (first + BigInt(offset)) % (1n << BigInt(bits));
    const prefix = (offset: number | bigint, bits: number): string =>
      `${this.at(offset)}/${this.width * 8 - bits}`;
    if (hostBits !== undefined) return [prefix(-offsetIn(hostBits), hostBits)];
    const prefixes: string[] = [];
    for (let offset = 0, bits; offset < count; offset += 2 ** bits) {
      bits = Math.floor(Math.log2(count - offset));
      while (offsetIn(bits, offset) !== 0n) bits--;
      prefixes.push(prefix(offset, bits));
    }
    return prefixes;
  }

  overlaps(other: AddressRange): boolean {
    const distance = other.first - this.first;
    return this.width === other.width && distance < this.count && -distance < other.count;
  }
}
