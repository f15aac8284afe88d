import { canonicalAddress, familyOf, isLoopback, isUnspecified, memo, withoutZone } from '@yangcast/common';
import type { Device } from '@yangcast/engine';
import { canShareLoopback } from './loopback-socket.js';

/** With more addresses of one family than this, they share a listener. */
const MOST_LISTENERS = 256;
const LOCALHOST = '127.0.0.1';

/** The binding for all of 127.0.0.0/8, and for no other interface. */
export const ALL_LOOPBACK = 'all loopback addresses';

/** Which device an address belongs to, and so what to listen on. */
export class AddressBook {
  /** Where devices share an address, only the first is reached. */
  private readonly loopback = new Map<string, Device[]>();
  private readonly otherIpv4 = new Map<string, Device[]>();
  private readonly ipv6 = new Map<string, Device[]>();
  private readonly addressless = new Set<Device>();
  private readonly warned = new Set<'shared' | 'addressless'>();
  private size = 0;

  constructor(private readonly warn: (message: string) => void) {}

  add(device: Device): void {
    const address = addressOf(device);
    this.size++;
    if (address === undefined) this.addressless.add(device);
    else {
      const holders = memo(this.tableOf(address), address, () => []);
      holders.push(device);
      if (holders.length > 1)
        this.warnOnce(
          'shared',
          `${device.name} cannot be reached: another device has its address, ${address}`,
        );
    }
    const [hidden] = this.addressless;
    if (hidden && this.size > 1)
      this.warnOnce(
        'addressless',
        `${hidden.name} cannot be reached: among several devices, each needs an address`,
      );
  }

  remove(device: Device): void {
    const address = addressOf(device);
    this.size--;
    this.addressless.delete(device);
    if (address === undefined) return;
    const table = this.tableOf(address);
    const others = table.get(address)?.filter((holder) => holder !== device) ?? [];
    if (others.length > 0) table.set(address, others);
    else table.delete(address);
  }

  deviceAt(address: string): Device | undefined {
    return this.tableOf(address).get(address)?.[0] ?? (address === LOCALHOST ? this.onlyDevice : undefined);
  }

  /** Addresses to listen on: a device's own, `ALL_LOOPBACK`, or a wildcard. */
  bindings(): string[] {
    if (this.onlyDevice) return [LOCALHOST];
    return [...this.ipv4Bindings(), ...(this.ipv6.size > MOST_LISTENERS ? ['::'] : this.ipv6.keys())];
  }

  private ipv4Bindings(): string[] {
    const { loopback, otherIpv4 } = this;
    const many = loopback.size + otherIpv4.size > MOST_LISTENERS;
    if (many && otherIpv4.size > 0) return ['0.0.0.0'];
    return many && canShareLoopback() ? [ALL_LOOPBACK] : [...loopback.keys(), ...otherIpv4.keys()];
  }

  /** A single device without an address is served on 127.0.0.1. */
  private get onlyDevice(): Device | undefined {
    return this.size === 1 ? [...this.addressless][0] : undefined;
  }

  private tableOf(address: string): Map<string, Device[]> {
    if (familyOf(address) === 6) return this.ipv6;
    return isLoopback(address) ? this.loopback : this.otherIpv4;
  }

  private warnOnce(topic: 'shared' | 'addressless', message: string): void {
    if (!this.warned.has(topic)) this.warn(message);
    this.warned.add(topic);
  }
}

/** In canonical form. The unspecified address is ignored, since listening on it would open every interface. */
export function addressOf({ address }: Device): string | undefined {
  if (address === undefined) return undefined;
  const plain = canonicalAddress(withoutZone(address));
  return plain === undefined || isUnspecified(plain) ? undefined : plain;
}
