import { once } from 'node:events';
import { UnavailableError, type Publisher, type PublisherStats } from '@yangcast/engine';
import type { Management } from '@yangcast/management';
import { createPublisher } from '../create-publisher.js';
import { messageOf, ScenarioError } from '../errors.js';
import { checkOutputs } from '../files/outputs.js';
import { Fleet } from '../fleet/fleet.js';
import { deviceOptions } from '../fleet/group.js';
import { stepsOf } from '../fleet/timeline.js';
import { Recorder } from '../ledger/recorder.js';
import { REPORT_VERSION, type RunReport, type Slice } from '../ledger/report.js';
import { sampleOf, Series } from '../ledger/series.js';
import { inputsOf } from '../scenario/load.js';
import { blaming } from '../scenario/origin.js';
import type { Scenario } from '../scenario/scenario.js';
import { watchForClosedPort } from './closed-port.js';
import { LiveRun, type Steering } from './live-run.js';
import { planRun, type RunPlan } from './plan.js';
import { Player } from './player.js';
import { createRunClock, type RunClock } from './run-clock.js';
import { RunFailure } from './run-failure.js';
import { senderOptions } from './sender-options.js';
import { spreadFleet, timelineStart } from './start-up.js';

const MAX_WARNINGS = 100;
/** Limits the shutdown of an overloaded fleet, whose remaining devices go on sending. */
const STOP_SURPLUS_MS = 20_000;
const WHOLE_FLEET: Slice = { index: 0, count: 1 };

type RunTimes = Pick<RunReport, 'start' | 'durationMs' | 'startupMs'>;

export interface RunOptions {
  /** Ends the run early, in good order and with a report. */
  readonly signal?: AbortSignal;
  /** Runs only this share of the fleet. */
  readonly slice?: Slice;
  /** The password of the scenario's management user. */
  readonly password?: string;
  /** @internal Devices are about to start, so a signal must now shut down cleanly. It may be called again. */
  readonly onLoaded?: () => void;
  /** The fleet is up. `elapsed` gives the milliseconds since then, on the run's clock. */
  readonly onStart?: (publisher: Publisher, elapsed: () => number) => void;
  readonly onWarning?: (message: string) => void;
  /** @internal */
  readonly steering?: Steering;
}

/** Runs a scenario to its end. One that cannot work is refused before anything is sent or written. */
export async function runScenario(scenario: Scenario, options: RunOptions = {}): Promise<RunReport> {
  return runOnClock(scenario, options, createRunClock);
}

/** For a caller that keeps the run's time itself. */
export async function runOnClock(
  scenario: Scenario,
  options: RunOptions,
  createClock: typeof createRunClock,
): Promise<RunReport> {
  const { slice = WHOLE_FLEET } = options;
  const { index, count } = slice;
  const exists = Number.isInteger(index) && Number.isInteger(count) && index >= 0 && index < count;
  if (!exists) throw new ScenarioError(`there is no slice ${index} of ${count}; they are numbered from 0`);
  const { pcap } = scenario;
  if (pcap !== undefined) await blaming(scenario, ['pcap'], () => checkOutputs([pcap], inputsOf(scenario)));
  if (scenario.clock === 'virtual' && scenario.duration === undefined && !options.steering?.ownsClock) {
    throw new ScenarioError('a run on the virtual clock needs an end: add --duration');
  }
  const began = performance.now();
  const plan = await planRun(scenario, { password: options.password, slice });
  return new Run(scenario, plan, { ...options, slice }, createClock).execute(began);
}

class Run {
  private readonly recorder = new Recorder();
  private readonly series = new Series();
  private readonly warnings = new Set<string>();
  private readonly stopper = new AbortController();
  private readonly loss = new Float64Array(new SharedArrayBuffer(8));
  private readonly clock: RunClock;
  private live: LiveRun | undefined = undefined;
  private failure: unknown = undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly plan: RunPlan,
    private readonly options: RunOptions & { readonly slice: Slice },
    createClock: typeof createRunClock,
  ) {
    this.clock = createClock(plan.settings, this.stopper.signal);
  }

  async execute(began: number): Promise<RunReport> {
    const { clock, plan, options } = this;
    if (options.signal?.aborted) this.stop();
    options.signal?.addEventListener('abort', this.stop);
    plan.notes.forEach(this.warn);
    const createdAt = performance.now();
    const publisher = await this.createPublisher();
    const fleet = new Fleet(publisher, plan.groups, {
      traits: plan.settings.traits,
      includes: (group, offset) => (group.firstIndex + offset) % options.slice.count === options.slice.index,
      storedConfig: plan.management.storedConfig,
      settle: () => clock.settle(),
      onLoaded: options.onLoaded,
    });
    let times: RunTimes;
    let servers: Management | undefined;
    const stopWatching = watchForClosedPort(publisher, plan.groups, this.warn);
    try {
      const { spread, startAt } = plan.settings;
      // A collector logs in as soon as a device sends to it, so the servers come first.
      servers = await plan.management.serve(publisher, fleet.all, this.warn);
      await spreadFleet(fleet, 'up', spread, clock, this.stopper.signal);
      await fleet.start(this.stopper.signal);
      options.onLoaded?.();
      await servers?.refresh();
      const startupMs = Math.round(performance.now() - began);
      const start = await timelineStart(startAt, clock, this.warn);
      options.onStart?.(publisher, () => clock.now() - start);
      await this.play(publisher, fleet, start, createdAt);
      const elapsed = Math.round(clock.now() - start);
      const durationMs = clock.virtual && !this.stopper.signal.aborted ? plan.settings.duration : elapsed;
      this.series.end(sampleOf(publisher.stats(), durationMs));
      times = { start: new Date(start).toISOString(), durationMs, startupMs };
      await spreadFleet(fleet, 'down', spread, clock, this.stopper.signal);
      if (!this.failure)
        await fleet.stopSurplus(clock.virtual ? undefined : AbortSignal.timeout(STOP_SURPLUS_MS));
    } finally {
      stopWatching();
      options.signal?.removeEventListener('abort', this.stop);
      await servers?.close().catch((error: unknown) => this.warn(messageOf(error)));
      await publisher.close().catch((error: unknown) => (this.failure ??= error));
    }
    const stats = publisher.stats();
    const stuck = stats.shards.findIndex(({ hangs }) => hangs > 0);
    if (stuck >= 0)
      this.failure ??= new UnavailableError(`shard ${stuck} was stuck, and had to be restarted`);
    const report = this.report(stats, fleet, times);
    if (this.failure) throw new RunFailure(this.failure, report);
    return report;
  }

  private createPublisher(): Promise<Publisher> {
    const { scenario, recorder } = this;
    const { steering } = this.options;
    const liveLoss = steering && this.loss.fill(scenario.faults?.loss ?? 0);
    const udp = senderOptions(scenario, this.plan.settings, liveLoss);
    return createPublisher({
      yang: steering?.yang,
      pool: this.plan.pool,
      egress: scenario.egress,
      limits: scenario.limits,
      augmentedBy: scenario.management?.netconf !== undefined,
      clock: this.clock.publisherClock,
      udp: {
        ...udp,
        pcap: scenario.pcap,
        faults: udp.faults && { ...udp.faults, onFault: recorder.noteFault },
      },
      channelObserver: recorder,
      onWarning: this.warn,
      onReceiverEnd: recorder.noteReceiverEnd,
      onError: (error) => {
        this.failure ??= error;
        this.stop();
      },
    });
  }

  private async play(publisher: Publisher, fleet: Fleet, start: number, createdAt: number): Promise<void> {
    const { clock, series, plan, loss, warnings, warn, stopper } = this;
    const { steering } = this.options;
    const { signal } = stopper;
    const { duration } = plan.settings;
    const player = new Player({ publisher, fleet, clock, series, start, duration, signal, warn });
    player.add(stepsOf(plan.timeline, fleet));
    const parts = { publisher, fleet, player, clock, plan, loss, warnings, warn, stopper, createdAt };
    const waits = clock.virtual && steering?.ownsClock;
    if (waits) await player.playUntil(0);
    steering?.onLive((this.live = new LiveRun({ ...parts, yang: steering.yang })));
    if (!waits) await player.playUntil(Infinity);
    else if (!signal.aborted) await once(signal, 'abort');
    await this.live?.end();
  }

  private report(stats: PublisherStats, fleet: Fleet, times: RunTimes): RunReport {
    const { settings } = this.plan;
    const { index, count } = this.options.slice;
    const members = new Map(fleet.all.map((member) => [member.group.firstIndex + member.offset + 1, member]));
    const subscriptions = this.recorder.subscriptions();
    const { added, actions = [] } = this.live ?? {};
    const others = new Map(subscriptions.map(({ publisherId, device }) => [publisherId, added?.get(device)]));
    const publishers = this.recorder.publishers((publisherId) => {
      const member = members.get(publisherId);
      return (
        others.get(publisherId) ?? (member && deviceOptions(member.group, member.offset, settings.traits))
      );
    });
    const skewed = new Set(publishers.filter((each) => each.clockSkewMs).map(({ device }) => device));
    const noFaults = { loss: 0, missingSegment: 0, duplication: 0, reordering: 0 };
    const { messages = 0, datagrams = 0, bytes = 0, faults = noFaults } = stats.udp ?? {};
    const { periodicUpdates, latenessMs, delayMs } = sampleOf(stats, times.durationMs);
    return {
      format: 'yangcast-report',
      version: REPORT_VERSION,
      clock: settings.virtual ? 'virtual' : 'real',
      seed: settings.traits.seed,
      ...times,
      slices: { indexes: [index], count },
      devices: members.size + (added?.size ?? 0),
      transmitted: settings.sends,
      sent: { messages, datagrams, bytes },
      generated: stats.generated,
      dropped: stats.dropped,
      suspensions: stats.suspensions,
      faults: { ...faults, clockSkew: skewed.size },
      timing: { periodicUpdates, latenessMs, delayMs },
      warnings: [...this.warnings],
      series: this.series.samples,
      ...(actions.length > 0 && { actions }),
      subscriptions,
      publishers,
    };
  }

  private readonly stop = (): void => this.stopper.abort();

  /** A large fleet would repeat one mistake for each of its devices. */
  private readonly warn = (message: string): void => {
    this.options.steering?.onWarning?.(message);
    if (this.warnings.has(message) || this.warnings.size > MAX_WARNINGS) return;
    const text =
      this.warnings.size < MAX_WARNINGS
        ? message
        : `more than ${MAX_WARNINGS} warnings; the rest are left out`;
    this.warnings.add(text);
    this.options.onWarning?.(text);
  };
}
