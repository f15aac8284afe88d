import { Entry, EntryList, type DataError, type JsonObject } from '@yangcast/yang';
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
    /** By encoding and receiver instance: how many receivers use both. */
    private readonly users: ReadonlyMap<string, number>,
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

  sends(encoding: string, instance: string): boolean {
    return this.users.has(`${encoding} ${instance}`);
  }

  /** The version for this list. With `all`, even the entries that have not changed are planned anew. */
  following(configured: EntryList, plan: (entry: Entry) => Planned, all: boolean): PlannedSubscriptions {
    const keys = new Set([...changedKeys(configured, this.configured), ...this.unserved]);
    const others = all ? this.planned.toArray().flatMap(({ key }) => (keys.has(key) ? [] : key)) : [];
    const due = [...others, ...keys];
    const users = new Map(this.users);
    const use = ({ outcome }: Planned, step: number): void => {
      if (outcome instanceof Error) return;
      for (const { instance } of outcome.endpoints.values()) {
        const key = `${outcome.terms.encoding} ${instance}`;
        const count = (users.get(key) ?? 0) + step;
        if (count === 0) users.delete(key);
        else users.set(key, count);
      }
    };

    let { planned } = this;
    const unserved = new Set<string>();
    for (const key of due) {
      const old = planned.get(key) as Planned | undefined;
      if (old) use(old, -1);
      const entry = configured.get(key);
      const next = entry && plan(entry);
      planned = next ? planned.with(next) : planned.without(key);
      if (next) use(next, 1);
      if (next?.outcome instanceof Error) unserved.add(key);
    }
    return new PlannedSubscriptions(configured, planned, unserved, users);
  }
}
