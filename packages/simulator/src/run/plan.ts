import { familyOf, formatEndpoint, isLoopback, type Endpoint } from '@yangcast/common';
import { DataError, parseDuration } from '@yangcast/engine';
import { messageOf, ScenarioError } from '../errors.js';
import { AddressRange } from '../fleet/addresses.js';
import { destinationsOf, redirect, subscriptionCount } from '../fleet/configuration.js';
import { Fleet } from '../fleet/fleet.js';
import type { Group } from '../fleet/group.js';
import {
  TimelinePlanner,
  DeviceDownError,
  stepsOf,
  type LoadedEvent,
  type GroupAction,
} from '../fleet/timeline.js';
import { unusedCollector } from '../fleet/unused-collector.js';
import type { Slice } from '../ledger/report.js';
import { blame, blaming } from '../scenario/origin.js';
import type { DeviceGroup, Scenario, TimelineEvent } from '../scenario/scenario.js';
import { MAX_DEVICES } from '../scenario/schema.js';
import type { Node } from '../topology/graph.js';
import { loadTopology } from '../topology/load.js';
import { findBrokenConstraints, type BrokenConstraints, type GroupFiles } from './broken-constraints.js';
import { ContentsLoader } from './group-contents.js';
import { planManagement, type ManagementPlan } from './management.js';
import { resolveSettings, type RunSettings } from './settings.js';
import { DryRun } from './dry-run.js';

/** A scenario that has been read, completed and tried. */
export interface RunPlan {
  readonly settings: RunSettings;
  readonly pool: Scenario['pool'];
  readonly groups: readonly Group[];
  readonly timeline: readonly GroupAction[];
  readonly management: ManagementPlan;
  /** Warnings that do not stop the run. */
  readonly notes: readonly string[];
  /** Looked for only with `checkOnly`. They do not stop a run. */
  readonly broken: BrokenConstraints;
}

interface PlanOptions {
  /** The scenario may leave its destination and its password to the run. */
  readonly checkOnly?: boolean;
  readonly password?: string;
  readonly slice?: Slice;
}

/** Finds every mistake that can be found without running. It sends nothing. */
export async function planRun(scenario: Scenario, options: PlanOptions): Promise<RunPlan> {
  const { checkOnly = false, password, slice } = options;
  const settings = await resolveSettings(scenario);
  const dryRun = await DryRun.open(scenario, settings);
  try {
    const planner = new Planner(dryRun, checkOnly || !settings.sends);
    const specs = scenario.groups ?? [{}];
    const nodes = await planner.topology(specs, slice);
    for (const [index, spec] of specs.entries()) await planner.addGroup(spec, index, nodes?.[index]);
    const broken: BrokenConstraints = { count: 0, named: [] };
    for (const [group, files] of checkOnly ? planner.files : [])
      await findBrokenConstraints(dryRun, group, files, broken);
    const timeline = await planner.timeline();
    const { groups } = planner;
    await tryTimeline(dryRun, groups, timeline);
    const address = addressAt(groups, slice?.index ?? 0);
    const management = await planManagement(dryRun, groups, { checkOnly, password, address });
    return {
      settings,
      pool: dryRun.pool,
      groups,
      timeline,
      management,
      broken,
      notes: [...dryRun.notes, ...planner.notes, ...management.notes],
    };
  } finally {
    await dryRun.publisher.close();
  }
}

function addressAt(groups: readonly Group[], index: number): string | undefined {
  const group = groups.findLast(({ firstIndex }) => firstIndex <= index);
  return group?.addresses?.at(index - group.firstIndex);
}

function groupName({ name }: DeviceGroup, index: number): string {
  return name ?? (index === 0 ? 'router' : `router${index + 1}`);
}

class Planner {
  readonly groups: Group[] = [];
  readonly notes = new Set<string>();
  readonly files = new Map<Group, GroupFiles>();

  constructor(
    private readonly dryRun: DryRun,
    private readonly sendsNothing: boolean,
  ) {}

  async topology(specs: readonly DeviceGroup[], slice: Slice | undefined): Promise<Node[][] | undefined> {
    const { scenario, settings } = this.dryRun;
    const { topology, start, startAt } = scenario;
    if (topology === undefined) return undefined;
    const sizes = specs.map((spec, index) => ({ name: groupName(spec, index), devices: spec.devices }));
    const nodes = await blaming(scenario, ['topology'], () => loadTopology(topology, sizes));
    if (sizes.some(({ devices }, index) => devices !== undefined && devices !== nodes[index]?.length))
      this.notes.add('"devices" is ignored: the topology names the devices');
    if (slice && slice.count > 1 && (start ?? startAt) === undefined)
      this.notes.add(
        `the ends of a link agree across slices only if all have the same ${settings.virtual ? '--start' : '--start-at'}`,
      );
    return nodes;
  }

  async addGroup(spec: DeviceGroup, index: number, nodes: readonly Node[] | undefined): Promise<void> {
    const { dryRun, groups } = this;
    const name = groupName(spec, index);
    const size = nodes?.length ?? spec.devices ?? 1;
    const { initial = size } = spec;
    const firstIndex = groups.reduce((sum, group) => sum + group.size, 0);
    const refusal = (setting: keyof DeviceGroup, cause: string): Promise<Error> =>
      blame(dryRun.scenario, ['groups', index, setting], cause);
    if (groups.some((group) => group.name === name))
      throw await refusal('name', `two groups are named "${name}"`);
    if (initial > size)
      throw await refusal('initial', `initial is ${initial}, but the group has ${size} devices`);
    if (firstIndex + size > MAX_DEVICES)
      throw await refusal('devices', `a fleet has at most ${MAX_DEVICES} devices`);
    if (nodes && spec.partition)
      throw await refusal('partition', 'a partitioned device cannot be in a topology');

    const fallback = this.sendsNothing ? unusedCollector(spec.address) : undefined;
    const loader = new ContentsLoader(dryRun, { ...spec, devices: size }, ['groups', index], fallback);
    const { configured, ...contents } = await loader.load(nodes?.[0]?.name ?? `${name}-1`, nodes);
    for (const note of loader.notes) this.notes.add(note);
    this.noteRedirection(configured);
    if (subscriptionCount(contents.config) === 0 && !dryRun.settings.serves) {
      this.notes.add(`the configuration of the group ${name} has no subscriptions`);
    }
    const addresses = await blaming(dryRun.scenario, ['groups', index, 'address'], () =>
      this.addressesOf(spec.address, firstIndex, size, destinationsOf(contents.config)),
    );
    // A server must be reached at the address, and node:dgram must bind to it.
    const mustBeOwn = dryRun.settings.serves || dryRun.scenario.udp?.sockets === 'dgram';
    if (!this.sendsNothing && spec.address !== undefined)
      await blaming(dryRun.scenario, ['groups', index, 'address'], () => addresses?.checkUsable(mustBeOwn));
    const { streams, partition } = spec;
    const group = { name, firstIndex, size, initial, addresses, streams, partition, ...contents };
    groups.push(group);
    this.files.set(group, loader.files);
  }

  async timeline(): Promise<GroupAction[]> {
    const { scenario, settings } = this.dryRun;
    const timelinePlanner = new TimelinePlanner(this.groups);
    const events = (scenario.timeline ?? []).map((event, index) => ({
      event,
      index,
      at: parseDuration(event.at, 'at'),
    }));
    const actions: GroupAction[][] = [];
    for (const { event, index, at } of events.sort((a, b) => a.at - b.at)) {
      const loaded = await this.loadEvent(event, index);
      actions.push(
        await blaming(scenario, ['timeline', index], () => timelinePlanner.actionsOf(loaded, index)),
      );
      if (at >= settings.duration) this.notes.add('the run ends before the timeline does');
    }
    return actions.flat();
  }

  private async loadEvent(
    { upgrade, configure, ...event }: TimelineEvent,
    index: number,
  ): Promise<LoadedEvent> {
    const { dryRun } = this;
    const pointer = ['timeline', index, upgrade ? 'upgrade' : 'configure'];
    const source = upgrade?.data ?? configure;
    if (source === undefined) return { ...event, upgrade: upgrade && { yang: upgrade.yang } };
    const group = this.groups.find(({ name }) => name === event.group) ?? this.groups[0];
    const yang = upgrade?.yang ?? group?.image.yang;
    const { schema } = await blaming(dryRun.scenario, pointer, () => dryRun.tryDevice({ yang }));
    const { tree } = await dryRun.read(source, pointer, schema);
    return {
      ...event,
      upgrade: upgrade && { yang: upgrade.yang, data: tree },
      configure:
        configure === undefined
          ? undefined
          : await blaming(dryRun.scenario, pointer, () => redirect(tree, schema, dryRun.settings.to)),
    };
  }

  private noteRedirection(configured: readonly Endpoint[]): void {
    const { to } = this.dryRun.settings;
    if (!to || configured.every(({ host, port }) => host === to.host && port === to.port)) return;
    this.notes.add(`the configuration's receivers are replaced by ${formatEndpoint(to.host, to.port)}`);
  }

  private addressesOf(
    address: string | undefined,
    firstIndex: number,
    size: number,
    destinations: readonly Endpoint[],
  ): AddressRange | undefined {
    if (address === 'none') return undefined;
    const range =
      address === undefined ? AddressRange.loopback(firstIndex, size) : AddressRange.parse(address, size);
    const reason = this.whyUnusable(range.at(0), destinations);
    if (reason !== undefined && address !== undefined) throw new ScenarioError(reason);
    if (reason !== undefined) {
      this.notes.add(
        `${reason}, so devices share this host's address and differ by Publisher ID; --address gives them their own`,
      );
      return undefined;
    }
    const overlapping = this.groups.find((group) => group.addresses?.overlaps(range));
    if (overlapping)
      throw new ScenarioError(
        `the addresses from ${range.at(0)} overlap those of the group ${overlapping.name}`,
      );
    return range;
  }

  /** Why datagrams cannot leave from such an address, if they cannot. */
  private whyUnusable(source: string, destinations: readonly Endpoint[]): string | undefined {
    const { sends } = this.dryRun.settings;
    for (const { host } of destinations) {
      if (familyOf(host) !== familyOf(source))
        return `an IPv${familyOf(source)} source address cannot reach ${host}`;
      const local = isLoopback(host) || host === 'localhost';
      if (sends && isLoopback(source) && !local) return `a loopback source address cannot reach ${host}`;
    }
    const unset = sends && process.platform !== 'linux' && source === '127.1.0.1';
    return unset ? 'only Linux has all of 127.0.0.0/8 without set-up' : undefined;
  }
}

/** Plays the whole timeline at once, on the first device of each group and of each action. */
async function tryTimeline(
  dryRun: DryRun,
  groups: readonly Group[],
  actions: readonly GroupAction[],
): Promise<void> {
  if (actions.length === 0) return;
  const sampled = new Set(
    actions.map(({ group, times }) => group.firstIndex + (times.keys().next().value ?? 0)),
  );
  const includes = (group: Group, offset: number): boolean => sampled.has(group.firstIndex + offset);
  const fleet = new Fleet(dryRun.publisher, groups, { traits: dryRun.settings.traits, includes });
  await fleet.start();
  for (const { action, members } of stepsOf(actions, fleet)) {
    for (const member of members) {
      try {
        await action.act(member, fleet);
        await dryRun.throwWarning();
      } catch (error) {
        if (dependsOnState(error)) continue;
        throw await blame(dryRun.scenario, ['timeline', action.event], `${member.name}: ${messageOf(error)}`);
      }
    }
  }
  for (const { device } of fleet.all) await device?.remove();
}

/** Behaviours and clients do not act in the dry run, so what exists there says little about the run. */
function dependsOnState(error: unknown): boolean {
  const aboutExistence = error instanceof DataError && ['data-exists', 'data-missing'].includes(error.tag);
  return aboutExistence || error instanceof DeviceDownError;
}
