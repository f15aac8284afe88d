import { OptionError } from '@yangcast/engine';
import type { Counters, Device, Publisher, SubscribeOptions, SubscriptionHandle } from '@yangcast/engine';
import type { Template } from '@yangcast/engine';
import type { LiveRun } from '../run/live-run.js';
import type { Output } from './output.js';
import { UpdateMonitor } from './update-monitor.js';

/** The JSON-RPC client. */
export interface Peer {
  /** Takes a JSON-RPC notification. */
  readonly notify: (line: string) => void;
  /** Present where messages can follow a reply, which is on stdout. */
  readonly output?: Output;
}

/** Objects of the library that a caller knows by number. */
class Handles<Value> {
  private readonly values = new Map<number, Value>();
  private last = 0;

  constructor(private readonly noun: string) {}

  add(value: Value): { id: number } {
    this.values.set(++this.last, value);
    return { id: this.last };
  }

  get(id: number): Value {
    const value = this.values.get(id);
    if (value === undefined) throw new OptionError(`there is no ${this.noun} ${id}`);
    return value;
  }

  delete(id: number): void {
    this.values.delete(id);
  }
}

/** What the control methods act on. All callers of one run share it. */
export class Control {
  readonly publisher: Publisher;
  readonly templates = new Handles<Template>('template');
  readonly counters = new Handles<Counters>('set of counters');
  readonly monitor = new UpdateMonitor();
  private readonly subscriptions = new WeakMap<Device, Map<number, SubscriptionHandle>>();

  constructor(
    readonly run: LiveRun,
    /** What the command's flags say about new subscriptions. */
    readonly defaults: Pick<SubscribeOptions, 'to' | 'encoding' | 'envelope' | 'maxSegmentSize'>,
  ) {
    this.publisher = run.parts.publisher;
  }

  device(name: string): Device {
    const device = this.publisher.device(name);
    if (device) return device;
    throw new OptionError(this.run.isMember(name) ? `${name} is down` : `there is no device '${name}'`);
  }

  subscriptionsOf(device: Device): Map<number, SubscriptionHandle> {
    const handles = this.subscriptions.get(device) ?? new Map<number, SubscriptionHandle>();
    this.subscriptions.set(device, handles);
    return handles;
  }
}
