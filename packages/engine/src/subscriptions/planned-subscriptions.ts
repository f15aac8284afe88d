import { DataError, Entry, EntryList, type JsonObject } from '@yangcast/yang';
import type { SubscriptionError } from '../errors.js';
import type { Endpoint } from './endpoint.js';
import type { Terms } from './terms.js';

export type Problem = SubscriptionError | DataError;

export interface Service {
  readonly terms: Terms;
  /** By receiver name. */
  readonly endpoints: ReadonlyMap<string, Endpoint>;
}

/** A configured subscription, and either how to serve it or why it cannot be served. */
export class Planned extends Entry {
  constructor(
    readonly entry: Entry,
    readonly parameters: JsonObject,
    readonly outcome: Service | Problem,
  ) {
    super(entry.key, entry.data);
  }
}

/** draft-ietf-netconf-udp-notif §3.3. */
export class EncodingConflict extends DataError {}

export const NO_ENTRIES = EntryList.of([]);

/** The keys whose entries two versions of a list do not share. */
export function changedKeys(list: EntryList, before: EntryList): string[] {
  return [...list.keysDifferingFrom(before)].filter((key) => list.get(key) !== before.get(key));
}

/** The configured subscriptions by id. A version shares with the one before it all that an edit has not touched. */
export class PlannedSubscriptions {
  static readonly NONE = new PlannedSubscriptions(NO_ENTRIES, NO_ENTRIES, new Set(), new Map());

  private constructor(
    private readonly configured: EntryList,
    private readonly planned: EntryList,
    /** The keys of those that cannot be served. Any edit may mend them. */
    private readonly unserved: ReadonlySet<string>,
    /** By receiver instance: its encoding, and how many receivers use it. */
    private readonly encodings: ReadonlyMap<string, readonly [encoding: string, users: number]>,
  ) {}

  get size(): number {
    return this.planned.size;
  }

  get(id: number): Planned | undefined {
    return this.planned.get(String(id)) as Planned | undefined;
  }

  has(id: number): boolean {
    return this.get(id) !== undefined;
  }

  *[Symbol.iterator](): Generator<[number, Planned]> {
    for (const planned of this.planned) if (planned instanceof Planned) yield [Number(planned.key), planned];
  }

  /** Those that are new, gone or planned anew since an earlier version. */
  changesSince(before = PlannedSubscriptions.NONE): [id: number, planned: Planned | undefined][] {
    return changedKeys(this.planned, before.planned).map((key) => [Number(key), this.get(Number(key))]);
  }

  /** The version for this list. With `all`, even the entries that have not changed are planned anew. */
  following(configured: EntryList, plan: (entry: Entry) => Planned, all: boolean): PlannedSubscriptions {
    // In this order, what is being served keeps its encoding, and the newcomer has the conflict.
    const keys = new Set([...changedKeys(configured, this.configured), ...this.unserved]);
    const others = all ? this.planned.toArray().flatMap(({ key }) => (keys.has(key) ? [] : key)) : [];
    const due = [...others, ...keys];
    const encodings = new Map(this.encodings);
    const use = ({ outcome }: Planned, step: number): void => {
      if (outcome instanceof Error) return;
      for (const { instance } of outcome.endpoints.values()) {
        const users = (encodings.get(instance)?.[1] ?? 0) + step;
        if (users === 0) encodings.delete(instance);
        else encodings.set(instance, [outcome.terms.encoding, users]);
      }
    };
    const unlessInConflict = (wanted: Planned): Planned => {
      const { entry, parameters, outcome } = wanted;
      if (outcome instanceof Error) return wanted;
      for (const { instance } of outcome.endpoints.values()) {
        const [taken = outcome.terms.encoding] = encodings.get(instance) ?? [];
        if (taken === outcome.terms.encoding) continue;
        const detail = `receiver instance ${JSON.stringify(instance)} gets ${taken.toUpperCase()} from another subscription, and takes only one encoding`;
        return new Planned(entry, parameters, new EncodingConflict('invalid-value', detail));
      }
      return wanted;
    };

    let { planned } = this;
    const unserved = new Set<string>();
    for (const key of due) {
      const old = planned.get(key) as Planned | undefined;
      if (old) use(old, -1);
    }
    for (const key of due) {
      const entry = configured.get(key);
      const next = entry && unlessInConflict(plan(entry));
      planned = next ? planned.with(next) : planned.without(key);
      if (next) use(next, 1);
      if (next?.outcome instanceof Error) unserved.add(key);
    }
    return new PlannedSubscriptions(configured, planned, unserved, encodings);
  }
}
