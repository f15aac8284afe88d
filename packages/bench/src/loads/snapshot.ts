import type { Device } from '@yangcast/engine';
import type { Conditions, Metric } from '../harness/load.js';
import { sharedNow } from '../harness/meters.js';
import { Sink } from '../harness/sink.js';
import type { Sender } from '../senders/sender.js';
import { loadRoutes, routeModel } from '../workloads/routes.js';
import { configFor, onChange } from '../workloads/subscriptions.js';

/** A million routes do not fit in the 32,768 segments of one message at the default size. */
const JUMBO_SEGMENT_SIZE = 8972;
const SUBSCRIPTION_ID = 100;

export const SNAPSHOT_TIME: Metric = { key: 'snapshotMs', label: 'snapshot ms' };
export const MISSING_ROUTES: Metric = { key: 'missingRoutes', label: 'routes missing', fault: true };

export function routeCount({ quick }: Conditions): number {
  return quick ? 30_000 : 1_000_000;
}

/** A router's routes, sent once to a receiver of their own, as the sync of an on-change subscription. */
export class RouteSnapshot {
  private startedAt = NaN;

  private constructor(
    private readonly router: Device,
    private readonly sink: Sink,
    private readonly conditions: Conditions,
  ) {}

  static async load(router: Device, conditions: Conditions): Promise<RouteSnapshot> {
    await loadRoutes(router, routeModel(conditions.yang), routeCount(conditions));
    return new RouteSnapshot(router, await Sink.open({ keep: true }), conditions);
  }

  /** The same routes, for another receiver. */
  async again(): Promise<RouteSnapshot> {
    return new RouteSnapshot(this.router, await Sink.open({ keep: true }), this.conditions);
  }

  /** Resolves when the last of it has been sent. */
  async send(sender: Sender): Promise<void> {
    const destination = { port: this.sink.port, segmentSize: JUMBO_SEGMENT_SIZE };
    const subscription = onChange(routeModel(this.conditions.yang).filter, { sync: true });
    this.startedAt = sharedNow();
    await this.router.configure(configFor(destination, [subscription], SUBSCRIPTION_ID));
    await sender.made();
  }

  async outcome(): Promise<{ snapshotMs: number; missingRoutes: number }> {
    const { lastArrival = NaN, routes = 0 } = await this.sink.drain();
    return { snapshotMs: lastArrival - this.startedAt, missingRoutes: routeCount(this.conditions) - routes };
  }
}
