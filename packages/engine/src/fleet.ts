import { isIP } from 'node:net';
import { hashText } from '@yangcast/common';
import { DeviceCell, type BehaviourSpec, type Contents, type DeviceIdentity } from '@yangcast/workers';
import { EMPTY_OBJECT } from '@yangcast/yang';
import type { Device, DeviceOptions, Template, TemplateOptions } from './api/device.js';
import { DeviceHandle, type HandleOwner } from './device-handle.js';
import { streamSpecs } from './device/streams.js';
import type { Engine } from './engine.js';
import { OptionError, UnavailableError } from './errors.js';
import { toJsonText } from './json-text.js';
import type { Catalog, LoadedModel } from './model/catalog.js';
import { checkArray, checkNames, checkText, wholeNumber } from './option-checks.js';
import { checkPartition, createPort } from './partition/create-port.js';
import { checkCount, checkPlan, checkPlanSpread, encodingConflict } from './subscriptions/admission.js';
import { PUBLISHER_ID_STEP } from './subscriptions/connections.js';
import { editPlan } from './subscriptions/plan-edits.js';
import { Plan } from './subscriptions/plan.js';
import { PublishingDevice } from './subscriptions/publishing-device.js';

const MAX_CLOCK_SKEW_MS = 3650 * 86_400_000;
const TEMPLATE_OPTIONS = ['yang', 'data', 'config', 'rates'];
const DEVICE_OPTIONS = [
  ...TEMPLATE_OPTIONS,
  ...['name', 'address', 'template', 'rateScale', 'stagger', 'publisherId', 'streams', 'behaviours', 'seed'],
  'clockSkew',
  'partition',
  'simulation',
  'onLinks',
];

export type DeviceWatcher = (device: Device, change: 'added' | 'removed') => void;

/** The devices and templates of a publisher. */
export class Fleet implements HandleOwner {
  /** By name, from the moment a name is taken. The handle comes once the shard has accepted the device. */
  private readonly members = new Map<
    string,
    { readonly core: PublishingDevice; handle: Device | undefined }
  >();
  private readonly publisherIds = new Set<number>();
  private readonly templates = new WeakMap<Template, Plan>();
  private readonly blankPlans = new WeakMap<LoadedModel, Plan>();
  private readonly watchers = new Set<DeviceWatcher>();
  private lastId = 0;
  private nextPublisherId = 1;

  constructor(
    private readonly engine: Engine,
    private readonly defaultModel: LoadedModel,
  ) {}

  get size(): number {
    return this.members.size;
  }

  get catalog(): Catalog {
    return this.engine.catalog;
  }

  get maxQueueBytes(): number {
    return this.engine.settings.pool.maxQueueBytes;
  }

  *devices(): IterableIterator<Device> {
    for (const { handle } of this.members.values()) if (handle) yield handle;
  }

  device(name: string): Device | undefined {
    return this.members.get(name)?.handle;
  }

  watch(watcher: DeviceWatcher): () => void {
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  async createTemplate(options: TemplateOptions): Promise<Template> {
    checkNames(options, TEMPLATE_OPTIONS);
    const contents = contentsOf(options);
    const plan = configured(
      this.blankPlan(options.yang ? await this.catalog.model(options.yang) : this.defaultModel),
      contents,
    );
    const template = Object.freeze({ id: ++this.lastId });
    const command = { type: 'add-template', template: template.id, model: plan.model.id, contents } as const;
    await Promise.all(this.engine.pool.working.map((link) => link.request(0, command)));
    this.templates.set(template, plan);
    return template;
  }

  async add(options: DeviceOptions): Promise<Device> {
    const { engine } = this;
    checkNames(options, DEVICE_OPTIONS);
    const { name, template, yang, rateScale = 1, seed = 0 } = options;
    if (!(Number.isFinite(rateScale) && rateScale >= 0))
      throw new OptionError(`rateScale must be a number from 0 up, not ${rateScale}`);
    if (template && yang)
      throw new OptionError('a device has the modules of its template, so it cannot name its own');
    const contents = contentsOf(options);
    const streams = streamSpecs(options.streams);
    const behaviours = options.behaviours ? await this.loadBehaviours(options) : [];
    const base = template
      ? this.templates.get(template)
      : this.blankPlan(yang ? await engine.catalog.model(yang) : this.defaultModel);
    if (!base) throw new OptionError('the template is not one of this publisher');
    const plan = configured(base, contents);
    checkPlan(plan, streams);
    checkCount(plan.subscriptions.size, plan);
    // A stored configuration may have one, and is served all the same.
    const conflict = encodingConflict(plan);
    if (conflict) engine.warnOnce(`encoding: ${conflict.message}`);

    const partition = checkPartition(options, plan.model);

    const identity = this.identify(options);
    const port = createPort(engine.pool, engine.clock, identity, partition, plan.model);
    const core = new PublishingDevice(engine, identity, port, plan, streams);
    const member = { core, handle: undefined as Device | undefined };
    this.members.set(name, member);
    this.publisherIds.add(identity.publisherId);
    const spec = {
      name,
      model: plan.model.id,
      template: template?.id,
      rateScale,
      streams,
      clockSkew: identity.clockSkew,
      behaviours,
      simulation: options.simulation,
      seed: hashText(`${seed} ${name}`),
    };
    try {
      await core.exclusively(async () => {
        checkPlanSpread(port, plan);
        await core.port.request({ type: 'add-device', spec, contents });
        if (options.onLinks) core.port.watchLinks?.(options.onLinks);
        core.adopt(plan);
      });
    } catch (error) {
      this.forget(core);
      core.port.close();
      throw error;
    }
    member.handle = new DeviceHandle(core, this);
    this.announce(member.handle, 'added');
    return member.handle;
  }

  /** Tells the receivers of the devices that pass the test. */
  shutDown(test: (core: PublishingDevice) => boolean = () => true): void {
    for (const { core } of this.members.values()) if (test(core)) core.shutDown();
  }

  /** Tells whether the device was still a member. */
  forget(core: PublishingDevice): boolean {
    const member = this.members.get(core.name);
    if (member?.core !== core) return false;
    this.publisherIds.delete(core.identity.publisherId);
    this.members.delete(core.name);
    if (member.handle) this.announce(member.handle, 'removed');
    return true;
  }

  private announce(device: Device, change: 'added' | 'removed'): void {
    for (const watcher of this.watchers) {
      try {
        watcher(device, change);
      } catch (error) {
        this.engine.warn(`a watcher of devices failed on ${device.name}: ${String(error)}`);
      }
    }
  }

  private identify(options: DeviceOptions): DeviceIdentity {
    const { name, address, stagger = 0 } = options;
    if (this.engine.closing) throw new UnavailableError('the publisher is closed');
    checkText('name', name);
    if (this.members.has(name)) throw new OptionError(`there is a device named '${name}' already`);
    if (address !== undefined && !isIP(address))
      throw new OptionError(`the address '${address}' is not an IP address`);
    if (!(stagger >= 0 && stagger < 1))
      throw new OptionError(`stagger must be from 0 up to 1, not ${stagger}`);
    const clockSkew = wholeNumber('clockSkew', options.clockSkew, 0, -MAX_CLOCK_SKEW_MS, MAX_CLOCK_SKEW_MS);
    const publisherId =
      wholeNumber('publisherId', options.publisherId, undefined, 0, PUBLISHER_ID_STEP - 1) ??
      this.freePublisherId();
    if (this.publisherIds.has(publisherId))
      throw new OptionError(`another device has the Publisher ID ${publisherId}`);
    const row = this.engine.rows.allocate(DeviceCell.count);
    return { id: ++this.lastId, name, address, publisherId, stagger, clockSkew, row };
  }

  private freePublisherId(): number {
    for (;;) {
      const id = this.nextPublisherId;
      this.nextPublisherId = (id % (PUBLISHER_ID_STEP - 1)) + 1;
      if (!this.publisherIds.has(id)) return id;
    }
  }

  private loadBehaviours({ behaviours = [] }: DeviceOptions): Promise<BehaviourSpec[]> {
    checkArray('behaviours', behaviours);
    return Promise.all(
      behaviours.map(async (behaviour) => {
        checkNames(behaviour, ['module', 'options'], 'behaviour.');
        const options = toJsonText(behaviour.options ?? {});
        return { options, url: await this.catalog.behaviour(behaviour.module ?? '') };
      }),
    );
  }

  private blankPlan(model: LoadedModel): Plan {
    const plan = this.blankPlans.get(model) ?? new Plan(model, this.engine.settings.limits, EMPTY_OBJECT);
    this.blankPlans.set(model, plan);
    return plan;
  }
}

function contentsOf({ data, config, rates = {} }: TemplateOptions): Contents {
  const textOf = (value: unknown): string | undefined =>
    value === undefined ? undefined : toJsonText(value);
  return { data: textOf(data), config: textOf(config), rates: Object.entries(rates) };
}

function configured(plan: Plan, { config }: Contents): Plan {
  return config === undefined
    ? plan
    : editPlan(plan, [{ operation: 'merge', target: '/', value: JSON.parse(config) }]);
}
