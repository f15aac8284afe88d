import { BoundedCache, type Row } from '@yangcast/common';
import { DataError, type Json, type Scalar, type Schema } from '@yangcast/yang';
import { BehaviourRunner, type Behaviour } from './device/behaviour.js';
import { CounterBinding } from './device/counter-binding.js';
import { ShardDevice } from './device/device.js';
import { checkEvent } from './device/event-stream.js';
import { Model, type StoreState } from './device/model.js';
import { SUBSCRIPTIONS } from './device/publisher-nodes.js';
import { estimate, read, testEdit } from './device/queries.js';
import { Stores } from './device/stores.js';
import { migrate, upgrade } from './device/upgrade.js';
import { adapt, adaptedTemplate, takeOwnEntries } from './network/adapt.js';
import { Links } from './network/links.js';
import { conclude, rehearse } from './partition/rehearsal.js';
import { readBatch, type Batch } from './protocol/batch.js';
import type {
  CommandHandler,
  Contents,
  DeviceCommand,
  DeviceSpec,
  LogState,
  ModelSpec,
  Presence,
  ShardCommand,
} from './protocol/commands.js';
import { toFailure, type EditVerdict } from './protocol/reply.js';
import { checkpointJob, type TemplateCommand } from './recovery/checkpoint.js';
import { Runtime } from './runtime.js';
import type { Edit } from './store/edit.js';

/** Once a reply is this large, the timers that are still due wait for the next batch. */
export const REPLY_BUDGET_BYTES = 1 << 20;

/** Most devices have the same streams, and each batch brings its own copy of them. */
const STREAM_SPECS = new BoundedCache(16, (text) => JSON.parse(text) as DeviceSpec['streams']);

export interface ShardOptions {
  /** Under a virtual clock a shard does all that is due at once, so the results do not depend on its load. */
  readonly virtualTime: boolean;
  /** See `HeartbeatCell`. */
  readonly heartbeat?: Row;
  /** Their behaviours have stopped an earlier thread, and are not started again. */
  readonly stuckDevices?: ReadonlySet<number>;
}

/** The core of a worker, free of I/O: a batch of commands and the time go in, bodies and a deadline come out. */
export class Shard implements CommandHandler {
  readonly runtime: Runtime;
  readonly devices = new Map<number, ShardDevice>();
  readonly templates = new Map<number, { readonly command: TemplateCommand; readonly state: StoreState }>();
  /** The memory of counter blocks, from when it arrives until it is bound. */
  readonly memory = new Map<number, SharedArrayBuffer>();
  /** While history is being repeated, edits are not questioned and behaviours do not run. */
  recovering = false;
  private readonly models = new Map<number, Model>();
  private readonly behaviours = new Map<string, Behaviour>();
  private readonly replyBudget: number;
  private readonly stuckDevices: ReadonlySet<number> | undefined;

  /** With `keepsTime`, something on the shard's own thread fires the behaviours' timers. */
  constructor(
    { virtualTime, heartbeat, stuckDevices }: ShardOptions,
    private readonly keepsTime = false,
  ) {
    this.runtime = new Runtime(virtualTime, keepsTime, heartbeat);
    this.stuckDevices = stuckDevices;
    this.replyBudget = virtualTime ? Infinity : REPLY_BUDGET_BYTES;
  }

  addModel(spec: ModelSpec): void {
    this.models.set(spec.id, new Model(spec));
  }

  addBehaviour(url: string, behaviour: Behaviour): void {
    this.behaviours.set(url, behaviour);
  }

  handle(
    { commands, memory, spare, pressed }: Batch,
    coordinatorCommand?: () => void,
  ): Uint8Array<ArrayBuffer> {
    const { host, totals } = this.runtime;
    spare?.forEach((buffer) => host.reply.bytes.recycle(buffer));
    memory?.forEach((buffer, block) => this.memory.set(block, buffer));
    readBatch(commands, this, coordinatorCommand);
    host.continueJob(pressed);
    return host.reply.take({ deadline: host.deadline, ...totals });
  }

  time(now: number, wallOffset: number): void {
    const { runtime } = this;
    const { reply, timers } = runtime.host;
    // A shard that keeps its own time may be ahead of the batch.
    runtime.now = this.keepsTime ? Math.max(runtime.now, now) : now;
    runtime.wallOffset = wallOffset;
    do runtime.beat();
    while (reply.bytes.length < this.replyBudget && timers.fireNext(now));
  }

  step(step: number): void {
    this.runtime.host.reply.step = step;
  }

  schemaOf(device: number): Schema {
    return this.device(device).stores.model.schema;
  }

  set(id: number, nodeId: number, keys: string[], value: Scalar): void {
    const device = this.devices.get(id);
    const node = device?.stores.model.schema.nodes[nodeId];
    if (node) device.set({ node, keys }, value);
  }

  command(id: number, request: number, command: ShardCommand): void {
    const { reply } = this.runtime.outputOf(request);
    this.runtime.beat();
    try {
      if (command.type === 'checkpoint') this.runtime.host.begin(checkpointJob(this, request));
      else if (command.type === 'read') read(this.device(id), request, command);
      else if (command.type === 'estimate') estimate(this.device(id), request, command);
      else {
        const value = this.execute(id, command);
        if (request !== 0) reply.report(request, { type: 'answer', value });
      }
    } catch (error) {
      const failure = toFailure(error);
      if (!failure) throw error;
      if (command.type === 'bind-counters') this.memory.delete(command.block);
      const message = `${this.devices.get(id)?.spec.name ?? 'a device'}: ${(error as Error).message}`;
      reply.report(request, request === 0 ? { type: 'problem', message } : { type: 'refusal', failure });
    }
  }

  /** The datastores that a device starts from. */
  storesFor(spec: DeviceSpec, origin: number): Stores {
    const model = this.model(spec.model);
    const { simulation } = spec;
    const template = this.templates.get(spec.template ?? -1)?.state;
    const base = template && simulation ? adaptedTemplate(model, template, simulation) : template;
    return new Stores(model, base ?? model.blank, origin, spec);
  }

  startBehaviours(device: ShardDevice): void {
    if (this.stuckDevices?.has(device.id)) {
      const message = `${device.spec.name}: a behaviour did not return, so the device goes on without its behaviours`;
      this.runtime.host.reply.report(0, { type: 'problem', message });
      return;
    }
    device.spec.behaviours.forEach(({ url, options }, index) => {
      const runner = new BehaviourRunner(device, url, index);
      runner.attempt(() => this.behaviours.get(url)?.(runner, JSON.parse(options)));
    });
  }

  bindCounters(device: ShardDevice, block: number, paths: readonly string[]): void {
    const memory = this.memory.get(block);
    this.memory.delete(block);
    if (!memory) return;
    const binding = new CounterBinding(memory, paths);
    (device.bindings ??= new Map()).set(block, binding);
    if (!this.recovering) binding.fill(device.stores, this.runtime.now);
  }

  private execute(id: number, command: ShardCommand): LogState | Presence[] | EditVerdict | undefined {
    const { now } = this.runtime;
    if (command.type === 'add-template') {
      const model = this.model(command.model);
      this.templates.set(command.template, {
        command,
        state: new Stores(model, model.blank, now).load(command.contents, now),
      });
    } else if (command.type === 'add-device') {
      const streams = STREAM_SPECS.get(JSON.stringify(command.spec.streams));
      this.addDevice(id, Object.assign(command.spec, { streams }), command.contents);
    } else if (command.type === 'rehearse') {
      return rehearse(this.device(id), command.edits, command.author);
    } else if (command.type === 'test-edit') {
      return testEdit(this.device(id), command);
    } else if (command.type === 'log-state') {
      const { createdAt, agedAt, events } = this.device(id).stream(command.stream);
      return {
        createdAt,
        agedAt: events.find(({ serial }) => serial === command.afterSerial)?.time ?? agedAt,
      };
    } else if (command.type !== 'barrier' && command.type !== 'checkpoint') {
      this.change(this.device(id), command);
    }
    return undefined;
  }

  private addDevice(id: number, spec: DeviceSpec, contents: Contents): void {
    const { now } = this.runtime;
    const { simulation } = spec;
    const stores = this.storesFor(spec, now);
    takeOwnEntries(stores);
    stores.load(contents, now);
    if (simulation && spec.template === undefined) {
      adapt(stores, simulation);
      takeOwnEntries(stores);
    }
    const device = new ShardDevice(this.runtime, id, spec, stores);
    if (simulation && Links.neededAtBoot(device)) device.links.boot();
    this.devices.set(id, device);
    if (!this.recovering) this.startBehaviours(device);
  }

  private change(device: ShardDevice, command: DeviceCommand): void {
    const { model } = device.stores;
    switch (command.type) {
      case 'edit':
        return device.edit(
          command.store,
          JSON.parse(command.edits) as Edit[],
          command.author,
          this.recovering,
          command.removed,
        );
      case 'set-subscriptions':
        return device.setOwnState(SUBSCRIPTIONS, JSON.parse(command.state) as Json);
      case 'set-rate':
        return device.setRate(model.paths.get(command.path), command.perSecond);
      case 'watch-links':
        return device.links.watch(command.listener);
      case 'set-peer':
        return device.links.setPeer(command.port, command.up, command.time);
      case 'bind-counters':
        for (const path of CounterBinding.check(device.stores, command.paths)) device.ensureCounter(path);
        return this.bindCounters(device, command.block, command.paths);
      case 'release-counters':
        device.readCounters();
        device.bindings?.delete(command.block);
        return;
      case 'emit':
        return device.emit(checkEvent(model.schema, command.path, JSON.parse(command.value)), command.stream);
      case 'add-stream':
        return device.addStream(command.stream);
      case 'remove-stream':
        return device.removeStream(command.name);
      case 'start-feed':
        return device.feeds.start(command.feed, command.terms);
      case 'pull-feed':
        return device.feeds.pull(command.feed);
      case 'move-stop':
        return device.feeds.moveStop(command.feed, command.stopAt);
      case 'count-denial':
        return device.countDenial(command.of);
      case 'conclude':
        return conclude(device, command.edits);
      case 'stop-feed':
        return device.feeds.stop(command.feed);
      case 'upgrade': {
        const stores = migrate(device, this.model(command.model), command.data);
        if (command.dryRun) return;
        upgrade(device, stores);
        if (command.data !== undefined) device.keptLinks?.adoptData();
        return;
      }
      case 'remove-device':
        this.devices.delete(device.id);
        return device.remove();
    }
  }

  private device(id: number): ShardDevice {
    const device = this.devices.get(id);
    if (!device) throw new DataError('data-missing', 'the device has been removed');
    return device;
  }

  private model(id: number): Model {
    const model = this.models.get(id);
    if (!model) throw new Error(`model ${id} was not loaded before its use`);
    return model;
  }
}
