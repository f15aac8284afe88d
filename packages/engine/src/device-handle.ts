import { asError } from '@yangcast/common';
import {
  checkCounter,
  checkEdit,
  checkEvent,
  checkLeaf,
  checkOperationalEdit,
  checkRate,
  checkWritable,
  CounterBlock,
  NETCONF_STREAM,
  type DeviceCommand,
  type Edit,
} from '@yangcast/workers';
import { DataError, type Schema } from '@yangcast/yang';
import type { Counters, DataTree, Device, ReadOptions, StreamOptions, WriteOptions } from './api/device.js';
import type { ModelOptions } from './api/options.js';
import type { Session, SessionOptions } from './api/session.js';
import type { DynamicHandle, SubscribeOptions } from './api/subscribe.js';
import { UnavailableError } from './errors.js';
import { toJsonText } from './json-text.js';
import type { Catalog } from './model/catalog.js';
import { checkArray, checkNames } from './option-checks.js';
import { DeviceSession } from './session/device-session.js';
import { subscribe } from './subscribe/subscribe.js';
import { editDevice } from './session/editing.js';
import { getTree } from './session/reading.js';
import { streamSpec } from './device/streams.js';
import { upgradeDevice } from './session/upgrading.js';
import type { PublishingDevice } from './subscriptions/publishing-device.js';

/** What a write that waits for its turn costs in memory, besides its text. */
const HELD_WRITE_BYTES = 250;

export interface HandleOwner {
  readonly catalog: Catalog;
  readonly maxQueueBytes: number;
  /** Tells whether the device was still a member. */
  forget(core: PublishingDevice): boolean;
}

/** A device as its embedder holds it: checks each call at once, and passes it on in order. */
export class DeviceHandle implements Device {
  readonly name: string;
  readonly address: string | undefined;
  readonly #core: PublishingDevice;
  readonly #owner: HandleOwner;
  #lastSessionId = 0;
  #heldBytes = 0;

  constructor(core: PublishingDevice, owner: HandleOwner) {
    this.name = core.name;
    this.address = core.identity.address;
    this.#core = core;
    this.#owner = owner;
  }

  get schema(): Schema {
    return this.#core.model.schema;
  }

  set(target: string, value: unknown): boolean {
    const core = this.#core;
    const path = core.model.paths.get(target);
    if (path.node.kind !== 'leaf') return this.#queueEdit({ operation: 'replace', target, value });
    core.checkAvailable();
    checkWritable(path);
    const scalar = checkLeaf(path, value);
    // Node ids belong to one schema, and the call ahead may be an upgrade.
    if (core.calls.open) core.port.set(path, scalar);
    else this.#later(target.length + String(scalar).length, () => this.set(target, scalar));
    return core.hasRoom;
  }

  merge(target: string, value: unknown): boolean {
    return this.#queueEdit({ operation: 'merge', target, value });
  }

  delete(target: string): boolean {
    return this.#queueEdit({ operation: 'remove', target });
  }

  setRate(path: string, perSecond: number): boolean {
    checkRate(checkCounter(this.#core.model.paths.get(path)), perSecond);
    return this.#queue({ type: 'set-rate', path, perSecond });
  }

  emit(path: string, value: unknown = {}, options: { readonly stream?: string } = {}): boolean {
    const core = this.#core;
    checkNames(options, ['stream']);
    const { stream } = options;
    checkEvent(core.model.schema, path, value);
    if (stream !== undefined && core.calls.open) this.#checkStream(stream, true);
    return this.#queue({ type: 'emit', path, value: toJsonText(value), stream });
  }

  ready(): Promise<void> {
    return this.#core.ready();
  }

  async edit(edits: readonly Edit[], options: WriteOptions = {}): Promise<void> {
    return editDevice(this.#core, edits, options);
  }

  configure(config: unknown): Promise<void> {
    return this.edit([{ operation: 'merge', target: '/', value: config }], { datastore: 'running' });
  }

  get(options: ReadOptions = {}): Promise<DataTree> {
    return getTree(this.#core, options);
  }

  async counters(paths: readonly string[]): Promise<Counters> {
    const core = this.#core;
    checkArray('the paths', paths);
    const names = [...paths];
    const block = CounterBlock.allocate(names.length);
    const release = await core.inTurn(() => {
      for (const path of names) checkCounter(core.model.paths.get(path));
      return core.port.bindCounters(block.memory, names);
    });
    return Object.assign(block, { release });
  }

  subscribe(options: SubscribeOptions): Promise<DynamicHandle> {
    return subscribe(this, options, (id) => this.#core.plan.subscriptions.has(id)) as Promise<DynamicHandle>;
  }

  openSession(options: SessionOptions = {}): Session {
    this.#core.checkAvailable();
    return new DeviceSession(this.#core, ++this.#lastSessionId, options);
  }

  resetReceiver(subscription: number, receiver: string): Promise<{ time: string }> {
    return this.#core.resetReceiver(subscription, receiver);
  }

  async addStream(options: StreamOptions): Promise<void> {
    const core = this.#core;
    const stream = streamSpec(options);
    return core.exclusively(() => {
      this.#checkStream(stream.name, false);
      const added = core.port.request({ type: 'add-stream', stream });
      core.streams = [...core.streams, stream];
      core.subscriptions.reconcile();
      return added;
    });
  }

  removeStream(name: string): Promise<void> {
    const core = this.#core;
    return core.exclusively(() => {
      if (name === NETCONF_STREAM)
        throw new DataError('invalid-value', 'the NETCONF stream cannot be removed');
      this.#checkStream(name, true);
      core.streams = core.streams.filter((stream) => stream.name !== name);
      core.subscriptions.reconcile();
      return core.port.request({ type: 'remove-stream', name });
    });
  }

  async upgrade(options: { readonly yang: ModelOptions; readonly data?: unknown }): Promise<void> {
    checkNames(options, ['yang', 'data']);
    const data = options.data === undefined ? undefined : toJsonText(options.data);
    return this.#core.exclusively(async () =>
      upgradeDevice(this.#core, await this.#owner.catalog.reload(options.yang), data),
    );
  }

  remove(): Promise<void> {
    const core = this.#core;
    return core.calls.hold(async () => {
      if (!this.#owner.forget(core)) return;
      core.shutDown();
      await new Promise((resolve) => core.port.send({ type: 'remove-device' }, resolve));
      core.port.close();
    });
  }

  #queueEdit(edit: Edit): boolean {
    checkOperationalEdit(checkEdit(this.#core.model.schema, edit, false));
    return this.#queue({ type: 'edit', store: 'operational', edits: toJsonText([edit]), author: undefined });
  }

  #queue(command: DeviceCommand): boolean {
    const core = this.#core;
    core.checkAvailable();
    if (core.calls.open) core.port.send(command);
    else this.#later(JSON.stringify(command).length, () => this.#queue(command));
    return core.hasRoom;
  }

  /** The caller has returned by then, so a failure can only be a warning. */
  #later(length: number, write: () => void): void {
    const bytes = HELD_WRITE_BYTES + length;
    if (this.#heldBytes > this.#owner.maxQueueBytes) {
      throw new UnavailableError(
        `too many writes wait for an unfinished call on ${this.name} (pool.maxQueueBytes); await it, or ready()`,
      );
    }
    this.#heldBytes += bytes;
    this.#core.calls.pass(() => {
      this.#heldBytes -= bytes;
      try {
        write();
      } catch (error) {
        this.#core.warn(`${this.name}: a queued write failed: ${asError(error).message}`);
      }
    });
  }

  #checkStream(name: string, shouldExist: boolean): void {
    if (this.#core.streams.some((stream) => stream.name === name) === shouldExist) return;
    throw shouldExist
      ? new DataError('data-missing', `there is no event stream '${name}'`)
      : new DataError('data-exists', `the event stream '${name}' exists already`);
  }
}
