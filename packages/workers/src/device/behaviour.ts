import {
  childrenOf,
  Entry,
  EntryList,
  instanceAt,
  treeToJson,
  valueToJson,
  type InnerNode,
  type Json,
  type Schema,
} from '@yangcast/yang';
import { Immer } from 'immer';
import { checkLeaf, type Edit } from '../store/edit.js';
import type { Reminder, ShardDevice } from './device.js';
import { checkEvent } from './event-stream.js';
import { checkWritable } from './stores.js';

/** The default export of a behaviour module. It is called once for each device, inside the device's shard. */
export type Behaviour<Options = unknown> = (device: BehaviourDevice, options: Options) => void;

/** A device's operational datastore, as a behaviour sees it. Each write is one commit, and takes effect at once. */
export interface BehaviourDevice {
  readonly name: string;
  /** @internal */
  readonly schema: Schema;
  /** Milliseconds since the epoch, on the publisher's clock. */
  now(): number;
  /** From 0 up to 1. The same seed gives the same numbers. */
  random(): number;
  /** Returns a function that cancels the call. */
  after(milliseconds: number, action: () => void): () => void;
  every(milliseconds: number, action: () => void): () => void;
  /** @internal Gives an `after` that outlasts a crash of the shard. Call it once, at the start. */
  lasting<Note>(action: (note: Note) => void): (milliseconds: number, note: Note) => void;
  /** @internal Takes the link that a list entry stands for down, if it is up. */
  flap(entry: string, milliseconds: number): void;
  get(path: string): Json | undefined;
  /** The keys of a list's entries, as paths spell them. */
  keys(list: string): string[];
  set(path: string, value: unknown): void;
  delete(path: string): void;
  edit(edits: readonly Edit[]): void;
  /** Edits an immer draft of a container's or an entry's RFC 7951 JSON. */
  update(path: string, recipe: (draft: Record<string, unknown>) => void): void;
  /** A counter's increase each second, before the device's `rateScale`. */
  rate(path: string): number;
  setRate(path: string, perSecond: number): void;
  emit(notification: string, value?: unknown, options?: { readonly stream?: string }): void;
}

const immer = new Immer({ autoFreeze: false });

/** Runs one behaviour on one device. An error in it is reported, and ends only the call that threw. */
export class BehaviourRunner implements BehaviourDevice {
  private seed: number;

  constructor(
    private readonly device: ShardDevice,
    private readonly url: string,
    private readonly index: number,
  ) {
    this.seed = device.spec.seed ^ Math.imul(index, 0x632be5ab);
  }

  get name(): string {
    return this.device.spec.name;
  }

  get schema(): Schema {
    return this.device.stores.model.schema;
  }

  attempt(action: () => unknown): void {
    const { runtime, id } = this.device;
    runtime.beat(id);
    try {
      const result = action();
      // An async function throws through its promise, and a rejection that nobody hears would end the thread.
      if (result instanceof Promise) result.catch((error: unknown) => this.report(error));
    } catch (error) {
      this.report(error);
    }
    runtime.beat();
  }

  now(): number {
    return this.device.runtime.now + this.device.runtime.wallOffset;
  }

  /** A Weyl sequence through MurmurHash3's finaliser. */
  random(): number {
    let bits = (this.seed = (this.seed + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  after(milliseconds: number, action: () => void): () => void {
    const { timers, now } = this.device.runtime;
    if (!(milliseconds >= 0))
      throw new RangeError(`a delay is a number of milliseconds, not ${milliseconds}`);
    // At least a millisecond, or a behaviour that calls itself again would stop the clock.
    const timer = timers.set(now + Math.max(1, Math.round(milliseconds)), () => {
      if (!this.device.removed) this.attempt(action);
    });
    return () => timers.cancel(timer);
  }

  every(milliseconds: number, action: () => void): () => void {
    const tick = (): void => {
      cancel = this.after(milliseconds, tick);
      this.attempt(action);
    };
    let cancel = this.after(milliseconds, tick);
    return () => cancel();
  }

  lasting<Note>(action: (note: Note) => void): (milliseconds: number, note: Note) => void {
    const { device, index: behaviour } = this;
    const arm = (reminder: Reminder): void => {
      (device.reminders ??= new Set()).add(reminder);
      this.after(Math.max(0, reminder.due - device.runtime.now), () => {
        device.reminders?.delete(reminder);
        action(JSON.parse(reminder.note) as Note);
      });
    };
    for (const reminder of device.reminders ?? []) if (reminder.behaviour === behaviour) arm(reminder);
    return (milliseconds, note) =>
      arm({ behaviour, due: device.runtime.now + milliseconds, note: JSON.stringify(note) });
  }

  flap(entry: string, milliseconds: number): void {
    this.device.links.flap(this.device.stores.model.paths.get(entry), milliseconds);
  }

  get(text: string): Json | undefined {
    const { model, operational } = this.device.stores;
    const path = model.paths.get(text);
    const instance = instanceAt(operational, path);
    if (instance === undefined) return undefined;
    const counters = this.device.readCounters();
    return instance instanceof Entry || !path.node.parent
      ? treeToJson(path.node as InnerNode, childrenOf(instance), counters)
      : valueToJson(path.node, instance, counters);
  }

  keys(list: string): string[] {
    const { model, operational } = this.device.stores;
    const entries = instanceAt(operational, model.paths.get(list));
    return entries instanceof EntryList ? entries.toArray().map(({ key }) => key) : [];
  }

  set(target: string, value: unknown): void {
    const path = this.device.stores.model.paths.get(target);
    if (path.node.kind !== 'leaf' || path.node.isKey) {
      this.edit([{ operation: 'replace', target, value }]);
      return;
    }
    checkWritable(path);
    this.device.set(path, checkLeaf(path, value));
  }

  delete(target: string): void {
    this.edit([{ operation: 'remove', target }]);
  }

  edit(edits: readonly Edit[]): void {
    this.device.edit('operational', edits);
  }

  update(path: string, recipe: (draft: Record<string, unknown>) => void): void {
    const before = (this.get(path) ?? {}) as Record<string, unknown>;
    const after = immer.produce(before, (draft) => {
      recipe(draft);
    });
    if (after !== before) this.set(path, after);
  }

  rate(path: string): number {
    const { stores } = this.device;
    const counter = stores.counterAt(stores.model.paths.get(path));
    return counter ? stores.counters.rate(counter.slot) : 0;
  }

  setRate(path: string, perSecond: number): void {
    this.device.setRate(this.device.stores.model.paths.get(path), perSecond);
  }

  emit(notification: string, value: unknown = {}, options: { readonly stream?: string } = {}): void {
    this.device.emit(checkEvent(this.schema, notification, value), options.stream);
  }

  private report(error: unknown): void {
    const cause = error instanceof Error ? error.message : String(error);
    const message = `${this.name}: the behaviour ${this.url} failed: ${cause}`;
    this.device.runtime.host.reply.report(0, { type: 'problem', message });
  }
}
