import { defaultInterfaces } from '@yangcast/simulator';

export const INTERFACES = '/ietf-interfaces:interfaces';

export interface InterfaceEntry {
  readonly name: string;
  description: string;
  readonly statistics: Record<string, string | number>;
}

export interface Interfaces {
  readonly data: { readonly 'ietf-interfaces:interfaces': { readonly interface: InterfaceEntry[] } };
  /** Increase each second, by the path of a counter. */
  readonly rates: Readonly<Record<string, number>>;
}

/** The interfaces of the default fleet, the same in every run: 23 leaves each, of which 12 are counters. */
export function interfaces(count: number): Interfaces {
  const { data, rates } = defaultInterfaces({ count, seed: 1, now: Date.UTC(2026, 0) });
  return { data: data as Interfaces['data'], rates };
}

export function entriesOf({ data }: Pick<Interfaces, 'data'>): InterfaceEntry[] {
  return data['ietf-interfaces:interfaces'].interface;
}

export function pathOf({ name }: InterfaceEntry): string {
  return `${INTERFACES}/interface=${encodeURIComponent(name)}`;
}
