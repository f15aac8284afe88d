import { parseDuration, type DataTree, type Device, type ModelOptions } from '@yangcast/engine';
import { didYouMean } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { ACTIONS, type TimelineEvent } from '../scenario/scenario.js';
import { parsePeriod } from '../scenario/values.js';
import { periodChange } from './configuration.js';
import type { Fleet, Member } from './fleet.js';
import { deviceName, type Group, type Image } from './group.js';

/** Times are rounded down to this, so that a large fleet acts in a few batches and not device by device. */
export const GRID_MS = 10;
const DEFAULT_DOWNTIME = '10s';

/** An event whose files have been read. */
export interface LoadedEvent extends TimelineEvent {
  readonly configure?: DataTree;
  readonly upgrade?: { readonly yang: ModelOptions; readonly data?: DataTree };
}

/** One action, and the time at which each device of a group takes it. */
export interface GroupAction {
  /** The event's place in the timeline. */
  readonly event: number;
  readonly group: Group;
  /** By the device's place in its group, in milliseconds from when the fleet is up. */
  readonly times: ReadonlyMap<number, number>;
  readonly act: (member: Member, fleet: Fleet) => Promise<void>;
}

/** The devices that take an action at the same time. */
export interface Step {
  readonly time: number;
  readonly action: GroupAction;
  readonly members: Member[];
}

export class DeviceDownError extends Error {}

/** Turns events into actions. Events must come in the order of their times, as each ramp starts where the last ended. */
export class TimelinePlanner {
  constructor(
    private readonly groups: readonly Group[],
    /** How many of each group are up, where that is not its initial number. */
    private readonly levels = new Map<Group, number>(),
  ) {}

  actionsOf(event: LoadedEvent, index: number): GroupAction[] {
    const named = ACTIONS.filter((action) => event[action] !== undefined);
    if (named.length !== 1) {
      const found = named.length > 1 ? `, not ${named.join(' and ')}` : '';
      throw new ScenarioError(`an event needs exactly one of ${ACTIONS.join(', ')}${found}`);
    }
    return this.groupsOf(event).flatMap((group) =>
      this.schedulesOf(event, group).map((schedule) => ({ event: index, group, ...schedule })),
    );
  }

  private groupsOf({ group: name, devices }: LoadedEvent): readonly Group[] {
    const groups = this.groups.filter((group) => name === undefined || group.name === name);
    if (groups.length === 0) {
      const names = this.groups.map((group) => group.name);
      const hint = didYouMean(name ?? '', names) || `; the groups are ${names.join(', ')}`;
      throw new ScenarioError(`there is no group "${name ?? ''}"${hint}`);
    }
    if (typeof devices !== 'object') return groups;
    const unknown = devices.find((device) => groups.every((group) => offsetOf(device, group) === undefined));
    if (unknown !== undefined) {
      const spans = groups.map((group) => `${deviceName(group, 0)} to ${deviceName(group, group.size - 1)}`);
      throw new ScenarioError(`there is no device "${unknown}"; the names are ${spans.join(', ')}`);
    }
    return groups.filter((group) => devices.some((device) => offsetOf(device, group) !== undefined));
  }

  private schedulesOf(event: LoadedEvent, group: Group): Pick<GroupAction, 'times' | 'act'>[] {
    if (event.ramp) return [this.ramp(event, group, event.ramp.devices)];
    const offsets = chosenOffsets(event, group);
    if (!event.reboot) return [{ times: spread(event, offsets), act: actOf(event, group) }];
    const downtime = parseDuration(event.reboot.downtime ?? DEFAULT_DOWNTIME, 'downtime');
    return [
      { times: spread(event, offsets), act: changing((member) => member.reboots++) },
      { times: spread(event, offsets, downtime), act: changing((member) => member.reboots--) },
    ];
  }

  private ramp(event: LoadedEvent, group: Group, level: number): Pick<GroupAction, 'times' | 'act'> {
    if (event.devices !== undefined)
      throw new ScenarioError('a ramp takes a group, and no devices beside it');
    checkSize(group, level);
    const before = this.levels.get(group) ?? group.initial;
    this.levels.set(group, level);
    const rising = level > before;
    const offsets = Array.from({ length: Math.abs(level - before) }, (_, turn) =>
      rising ? before + turn : before - 1 - turn,
    );
    return { times: spread(event, offsets), act: changing((member) => (member.wanted = rising)) };
  }
}

/** What the fleet's devices do, in order. Steps of one time keep the order of their events. */
export function stepsOf(actions: readonly GroupAction[], fleet: Fleet): Step[] {
  const steps = actions.flatMap((action) => {
    const byTime = new Map<number, Step>();
    // Other slices play the timeline too, but know nothing of what is done to this one through JSON-RPC.
    const remote = action.event < 0 ? [] : fleet.remoteMembersOf(action.group);
    for (const member of [...fleet.membersOf(action.group), ...remote]) {
      const time = action.times.get(member.offset);
      if (time === undefined) continue;
      const step = byTime.get(time) ?? { time, action, members: [] };
      step.members.push(member);
      byTime.set(time, step);
    }
    return [...byTime.values()];
  });
  return steps.sort((a, b) => a.time - b.time);
}

export function offsetOf(device: string, group: Group): number | undefined {
  if (group.placement) return group.placement.offsets.get(device);
  const number = device.startsWith(`${group.name}-`) ? device.slice(group.name.length + 1) : '';
  return /^[1-9]\d*$/.test(number) && Number(number) <= group.size ? Number(number) - 1 : undefined;
}

function checkSize(group: Group, count: number): void {
  if (count > group.size)
    throw new ScenarioError(`the group ${group.name} has ${group.size} devices, not ${count}`);
}

function chosenOffsets({ devices }: LoadedEvent, group: Group): number[] {
  if (typeof devices === 'object') return devices.flatMap((device) => offsetOf(device, group) ?? []);
  checkSize(group, devices ?? 0);
  return Array.from({ length: devices ?? group.size }, (_, offset) => offset);
}

function spread({ at, over = 0 }: LoadedEvent, offsets: readonly number[], delay = 0): Map<number, number> {
  const start = parseDuration(at, 'at') + delay;
  const gap = parseDuration(over, 'over') / offsets.length;
  return new Map(
    offsets.map((offset, turn) => [offset, start + Math.floor((turn * gap) / GRID_MS) * GRID_MS]),
  );
}

function changing(change: (member: Member) => unknown): GroupAction['act'] {
  return (member, fleet) => {
    change(member);
    return fleet.align(member);
  };
}

function actOf({ upgrade, period, edit, configure, emit }: LoadedEvent, group: Group): GroupAction['act'] {
  if (upgrade) return upgrading(upgrade);
  const config = period === undefined ? configure : periodChange(group.config, parsePeriod(period, 'period'));
  return async (member, { network }) => {
    if (member.remote && member.node) {
      const edits = edit ?? (configure ? [{ operation: 'merge', target: '/', value: configure }] : []);
      network.editElsewhere(member.node, edits, !edit);
      return;
    }
    const device = runningDevice(member);
    if (edit) await device.edit(edit);
    if (config) await device.configure(config);
    if (emit) device.emit(emit.notification, emit.value, { stream: emit.stream });
  };
}

function upgrading(upgrade: NonNullable<LoadedEvent['upgrade']>): GroupAction['act'] {
  const { yang, data } = upgrade;
  // Devices that shared an image share its successor, and so its template when they reboot.
  const successors = new Map<Image, Image>();
  return async (member) => {
    const { image, remote } = member;
    if (remote) return;
    await runningDevice(member).upgrade(upgrade);
    member.image = successors.get(image) ?? (data ? { yang, data, rates: {} } : { ...image, yang });
    successors.set(image, member.image);
  };
}

function runningDevice({ device }: Member): Device {
  if (device) return device;
  throw new DeviceDownError('the device is down');
}
