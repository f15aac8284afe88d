import { withoutSecrets } from '@yangcast/common';
import { OptionError, type Device, type DeviceOptions, type ModelOptions } from '@yangcast/engine';
import type { DataTree, Publisher } from '@yangcast/engine';
import { messageOf, ScenarioError } from '../errors.js';
import { withPeriod } from '../fleet/configuration.js';
import type { Fleet, Member } from '../fleet/fleet.js';
import type { Group } from '../fleet/group.js';
import { TimelinePlanner, DeviceDownError, offsetOf, stepsOf } from '../fleet/timeline.js';
import type { LoadedEvent, GroupAction } from '../fleet/timeline.js';
import type { Action } from '../ledger/report.js';
import { parsePeriod } from '../scenario/values.js';
import type { RunPlan } from './plan.js';
import type { Player } from './player.js';
import type { RunClock } from './run-clock.js';

const MOST_ACTIONS = 10_000;
const MOST_PARAMS_CHARACTERS = 2000;

/** What `drive` and the console ask of a run. */
export interface Steering {
  /** The fleet is up. */
  readonly onLive: (run: LiveRun) => void;
  /** Called for every warning, repeated or not. */
  readonly onWarning?: (message: string) => void;
  /** A virtual clock moves only by `advanceTo`. */
  readonly ownsClock?: boolean;
  /** The modules of devices that are added without any. */
  readonly yang?: ModelOptions;
}

interface Parts {
  readonly publisher: Publisher;
  readonly fleet: Fleet;
  readonly player: Player;
  readonly clock: RunClock;
  readonly plan: RunPlan;
  /** Where the senders read the chance that a message is lost. */
  readonly loss: Float64Array;
  readonly warnings: ReadonlySet<string>;
  readonly warn: (message: string) => void;
  readonly stopper: AbortController;
  /** When the workers started, by `performance.now`. */
  readonly createdAt: number;
  readonly yang: ModelOptions | undefined;
}

/** A run while it is under way, for those who steer it. */
export class LiveRun {
  readonly actions: Action[] = [];
  /** The devices that are not the scenario's. */
  readonly added = new Map<string, Pick<DeviceOptions, 'name' | 'clockSkew'>>();
  private lastPublisherId: number;
  private closing = false;

  constructor(readonly parts: Parts) {
    this.lastPublisherId = parts.plan.groups.reduce((sum, { size }) => sum + size, 0);
  }

  get ended(): boolean {
    return this.parts.stopper.signal.aborted || this.closing;
  }

  /** Takes no more calls, and lets the step that is under way finish. */
  async end(): Promise<void> {
    this.closing = true;
    await this.parts.player.idle();
  }

  /** Puts a call in the ledger. */
  record(method: string, params: object, timeMs: number): void {
    if (this.actions.length >= MOST_ACTIONS)
      return this.parts.warn(`more than ${MOST_ACTIONS} actions; the ledger leaves the rest out`);
    const fits = JSON.stringify(params).length <= MOST_PARAMS_CHARACTERS;
    const brief = Object.entries(withoutSecrets(params)).filter(
      ([, value]) => fits || typeof value !== 'object',
    );
    this.actions.push({ timeMs: Math.round(timeMs), method, params: Object.fromEntries(brief) });
  }

  isMember(name: string): boolean {
    return this.parts.plan.groups.some((group) => offsetOf(name, group) !== undefined);
  }

  async addDevice(options: DeviceOptions): Promise<Device> {
    const { name, clockSkew } = options;
    if (this.isMember(name)) throw new OptionError(`the scenario has a device named '${name}'`);
    // The next free Publisher ID may be that of a device which is down.
    const beyondFleet = this.parts.plan.groups.length > 0 ? ++this.lastPublisherId : undefined;
    const device = await this.parts.publisher.addDevice({ publisherId: beyondFleet, ...options });
    this.added.set(name, { name, clockSkew });
    return device;
  }

  /** Starts an event of the timeline now. Resolves when the devices whose turn is now have taken it. */
  async play(event: Omit<LoadedEvent, 'at'>): Promise<void> {
    const { plan, fleet, player } = this.parts;
    if (plan.groups.length === 0)
      throw new ScenarioError('there is no fleet to act on: start with a scenario or --devices');
    const levels = new Map(plan.groups.map((group) => [group, this.levelOf(group, event.ramp?.devices)]));
    const actions = new TimelinePlanner(plan.groups, levels)
      .actionsOf({ ...event, at: 0 }, -1)
      .map((action) => (typeof event.devices === 'object' ? action : skippingThoseDown(action, event)));
    const steps = stepsOf(actions, fleet);
    const now = player.elapsed;
    const failures: string[] = [];
    const taken = steps
      .filter(({ time }) => time === 0)
      .map((step) => player.take(step, ({ name }, error) => failures.push(`${name}: ${messageOf(error)}`)));
    player.add(steps.flatMap((step) => (step.time > 0 ? { ...step, time: now + step.time } : [])));
    await Promise.all(taken);
    const [first] = failures;
    if (first !== undefined)
      throw new ScenarioError(failures.length > 1 ? `${first}, and on ${failures.length - 1} more` : first);
  }

  /** How many of a group are up. Ramps that cross leave gaps, so it counts from the side that `goal` lies on. */
  levelOf(group: Group, goal = 0): number {
    const members = this.parts.fleet.membersOf(group);
    const firstDown = members.find(({ wanted }) => !wanted)?.offset ?? group.size;
    return goal > firstDown ? firstDown : (members.findLast(({ wanted }) => wanted)?.offset ?? -1) + 1;
  }
}

/** A device that is down misses the event, but boots with a new period. */
function skippingThoseDown(action: GroupAction, { period }: Pick<LoadedEvent, 'period'>): GroupAction {
  const centiseconds = period === undefined ? undefined : parsePeriod(period, 'period');
  const successors = new Map<DataTree, DataTree>();
  const act = (member: Member, fleet: Fleet): Promise<void> =>
    action.act(member, fleet).catch((error: unknown) => {
      if (!(error instanceof DeviceDownError)) throw error;
      if (centiseconds === undefined) return;
      const config = member.savedConfig ?? member.group.config;
      member.savedConfig = successors.get(config) ?? withPeriod(config, centiseconds);
      successors.set(config, member.savedConfig);
    });
  return { ...action, act };
}
