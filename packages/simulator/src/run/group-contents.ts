import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Endpoint } from '@yangcast/common';
import {
  loadedOnce,
  type BehaviourOptions,
  type DataTree,
  type ModelOptions,
  type Template,
} from '@yangcast/engine';
import { isInnerNode, type Schema } from '@yangcast/yang';
import { BEHAVIOUR_NAMES, builtinNamed } from '../behaviours/index.js';
import { messageOf, ScenarioError } from '../errors.js';
import type { Pointer } from '../files/document.js';
import type { DataFile } from '../files/yang-data.js';
import {
  adjustConfiguration,
  canonicalConfiguration,
  destinationsOf,
  periodChange,
} from '../fleet/configuration.js';
import { defaultSubscriptions, moduleNames, schemaPathOf } from '../fleet/default-subscriptions.js';
import type { Group, Image, Placement } from '../fleet/group.js';
import { defaultInterfaces, generateData, type GeneratedData } from '../generate/index.js';
import { LINK_SPEED } from '../generate/traffic.js';
import { blame, blaming } from '../scenario/origin.js';
import type { DataSource, DeviceGroup, GroupBehaviour } from '../scenario/scenario.js';
import { parsePeriod } from '../scenario/values.js';
import type { Node } from '../topology/graph.js';
import { imagesFor } from '../topology/images.js';
import type { GroupFiles } from './broken-constraints.js';
import type { DryRun } from './dry-run.js';

const DEFAULT_INTERFACES = 8;
const DEFAULT_MODULES = ['ietf-interfaces', 'iana-if-type'];
const DEFAULT_BEHAVIOURS: readonly GroupBehaviour[] = [{ name: 'link-flaps', options: { interval: '5m' } }];
/** A device whose link has flapped needs counters of its own, which doubles its memory. */
const MOST_FLAPPING_BY_DEFAULT = 1000;
const GENERATOR_SETTINGS = ['interfaces', 'listSize', 'listSizes'] as const;

interface GroupContents extends Pick<
  Group,
  'image' | 'generated' | 'placement' | 'varied' | 'config' | 'behaviours' | 'behaviourStride'
> {
  /** The receivers that the user's configuration named, before any `to`. */
  readonly configured: readonly Endpoint[];
}

/** Reads or generates what a group's devices hold, and tries each part in the dry run. */
export class ContentsLoader {
  /** What was ignored, or could not be generated. */
  readonly notes: string[] = [];
  readonly files: GroupFiles = {};
  private readonly yang: ModelOptions;

  constructor(
    private readonly dryRun: DryRun,
    private readonly spec: DeviceGroup,
    private readonly pointer: Pointer,
    /** Where subscriptions go that have no receiver and no `to`. */
    private readonly fallback: Endpoint | undefined,
  ) {
    this.yang = loadedOnce(
      spec.yang && spec.data === undefined ? { plainCounters: true, ...spec.yang } : (spec.yang ?? {}),
    );
  }

  async load(firstName: string, nodes: readonly Node[] | undefined): Promise<GroupContents> {
    const { dryRun, spec, yang } = this;
    const { schema } = await this.blaming('yang', () => dryRun.tryDevice({ yang }));
    if (yang.paths?.length && !yang.library && moduleNames(yang).length === 0) {
      this.notes.push('no module is named, so only ietf-interfaces is published; --module names others');
    }
    const file = spec.data === undefined ? undefined : await this.readData(spec.data, schema);
    this.files.data = file;
    const made = file ? { data: file.tree, rates: {} } : await this.generate(schema);
    const image: Image = { yang, data: made.data, rates: { ...made.rates, ...spec.rates } };
    const template = await dryRun.publisher
      .createTemplate({ yang, data: image.data })
      .catch(async (error: unknown) => {
        throw (await file?.blame(error)) ?? error;
      });
    const { rates, streams, partition } = spec;
    if (rates) await this.blaming('rates', () => dryRun.tryDevice({ template, rates }));
    if (streams) await this.blaming('streams', () => dryRun.tryDevice({ yang, streams }));

    const { config, configured } = await this.configuration(schema, image.data);
    const placement = nodes && (await this.place(nodes, schema, image, config));
    const first = placement?.images[0]?.image;
    const behaviours = await this.behaviours(
      first ? await dryRun.publisher.createTemplate(first) : template,
      firstName,
    );
    if (partition)
      await this.blaming('partition', () =>
        dryRun.tryDevice({ yang, config, streams, behaviours, partition }),
      );
    const behaviourStride = spec.behaviours ? 1 : Math.ceil((spec.devices ?? 1) / MOST_FLAPPING_BY_DEFAULT);
    return {
      image,
      generated: !file,
      placement,
      varied: !rates,
      behaviours,
      behaviourStride,
      config,
      configured,
    };
  }

  private async place(
    nodes: readonly Node[],
    schema: Schema,
    base: Image,
    config: DataTree,
  ): Promise<Placement> {
    const { data, interfaces, rates } = this.spec;
    const resize = (count: number, lists: readonly string[]): Promise<GeneratedData> =>
      this.generate(schema, { count, lists });
    const source = {
      schema,
      base,
      config,
      interfaces,
      rates,
      resize: data === undefined ? resize : undefined,
    };
    const images = await blaming(this.dryRun.scenario, ['topology'], () => imagesFor(nodes, source));
    return { nodes, images, offsets: new Map(nodes.map(({ name, offset }) => [name, offset])) };
  }

  private async behaviours(template: Template, firstName: string): Promise<BehaviourOptions[]> {
    const { dryRun, spec } = this;
    const flapsByDefault = this.isDefaultFleet && spec.interfaces !== 0 && !spec.partition;
    const chosen = spec.behaviours ?? (flapsByDefault ? DEFAULT_BEHAVIOURS : []);
    for (const [index, each] of chosen.entries()) {
      try {
        if (each.module !== undefined) checkFound(each.module);
        await dryRun.tryDevice(
          { template, streams: spec.streams, behaviours: [behaviourOptions(each)] },
          firstName,
        );
      } catch (error) {
        // Node's error for a module that does not parse does not say which.
        const { module = '', name = '' } = each;
        const message = messageOf(error).replace(builtinNamed(name)?.module ?? name, () => name);
        const cause = message.includes(basename(module)) ? message : `${module}: ${message}`;
        throw await blame(dryRun.scenario, [...this.pointer, 'behaviours', index], cause);
      }
    }
    return chosen.map(behaviourOptions);
  }

  private get isDefaultFleet(): boolean {
    const { data, listSize, listSizes } = this.spec;
    const modules = moduleNames(this.yang);
    const plain = modules.length === 0 || modules.toSorted().join() === DEFAULT_MODULES.toSorted().join();
    return (
      plain && !this.yang.features && !this.yang.library && (data ?? listSize ?? listSizes) === undefined
    );
  }

  private readData(source: DataSource, schema: Schema): Promise<DataFile> {
    for (const name of GENERATOR_SETTINGS.filter((each) => this.spec[each] !== undefined)) {
      this.notes.push(`"${name}" is ignored: it sizes generated data, and the data is your own`);
    }
    return this.dryRun.read(source, [...this.pointer, 'data'], schema);
  }

  /** `ports` sizes the lists of interfaces for a topology. */
  private async generate(
    schema: Schema,
    ports?: { count: number; lists: readonly string[] },
  ): Promise<GeneratedData> {
    const { interfaces, listSize } = this.spec;
    const { traits, start: now } = this.dryRun.settings;
    const { seed } = traits;
    if (this.isDefaultFleet) {
      const count = ports?.count ?? interfaces ?? DEFAULT_INTERFACES;
      return defaultInterfaces({ count, seed, now, speed: ports && LINK_SPEED });
    }
    const sizes = await this.blaming('interfaces', () => this.interfaceListSizes(schema));
    const listSizes = { ...sizes, ...this.spec.listSizes };
    for (const list of ports?.lists ?? []) listSizes[list] = ports?.count ?? 0;
    const setting = this.spec.listSizes ? 'listSizes' : 'yang';
    const onWarning = (note: string): void => void this.notes.push(note);
    return this.blaming(setting, () =>
      generateData(this.yang, { seed, now, listSize, listSizes, onWarning, portsOnly: ports !== undefined }),
    );
  }

  private interfaceListSizes(schema: Schema): Record<string, number> {
    const { interfaces } = this.spec;
    if (interfaces === undefined) return {};
    const named = moduleNames(this.yang);
    const modules = named.length > 0 ? named : DEFAULT_MODULES;
    const lists = schema.root.children
      .flatMap((top) => (isInnerNode(top) ? [top, ...top.children] : []))
      .filter(
        (node) => node.kind === 'list' && node.name === 'interface' && modules.includes(node.module.name),
      );
    if (lists.length === 0) {
      throw new ScenarioError(`there is no list of interfaces in ${modules.join(', ')}; use --list-size`);
    }
    return Object.fromEntries(lists.map((list) => [schemaPathOf(list), interfaces]));
  }

  private async configuration(
    schema: Schema,
    data: DataTree,
  ): Promise<Pick<GroupContents, 'config' | 'configured'>> {
    const { dryRun, spec, yang } = this;
    const { scenario, settings } = dryRun;
    const file =
      spec.config === undefined
        ? undefined
        : await dryRun.read(spec.config, [...this.pointer, 'config'], schema);
    this.files.config = file;
    const servesOnly = settings.serves && settings.sends && !settings.to;
    const period = await this.blaming('period', () =>
      spec.period === undefined ? undefined : parsePeriod(spec.period, 'period'),
    );
    const given =
      file?.tree ??
      (servesOnly ? {} : await this.blaming('yang', () => defaultSubscriptions(schema, yang, data)));
    try {
      const canonical = canonicalConfiguration(given, schema);
      const config = adjustConfiguration(canonical, {
        to: settings.to,
        fallback: this.fallback,
        period,
        encoding: spec.encoding,
        envelope: scenario.envelope,
        maxSegmentSize: scenario.udp?.maxSegmentSize,
        anchorTime: scenario.burst ? new Date(settings.start).toISOString() : undefined,
      });
      if (period !== undefined && file) periodChange(config, period);
      await dryRun.tryDevice({ yang, config, streams: spec.streams });
      return { config, configured: destinationsOf(canonical) };
    } catch (error) {
      throw (await file?.blame(error)) ?? error;
    }
  }

  private blaming<Result>(setting: keyof DeviceGroup, work: () => Result | Promise<Result>): Promise<Result> {
    return blaming(this.dryRun.scenario, [...this.pointer, setting], work);
  }
}

/** Node's own error would name the file of yangcast that imports it. */
function checkFound(module: string): void {
  if (!URL.canParse(module) && !existsSync(module))
    throw new ScenarioError(`cannot read ${module}: no such file`);
}

function behaviourOptions({ name, module, options }: GroupBehaviour): BehaviourOptions {
  const builtin = builtinNamed(name);
  if (builtin && module === undefined) return { module: builtin.module, options };
  if (module !== undefined && name === undefined) return { module, options };
  const names = BEHAVIOUR_NAMES.join(', ');
  throw new ScenarioError(`a behaviour needs either a name (${names}) or the path of a module`);
}
