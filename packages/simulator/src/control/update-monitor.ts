import { OptionError, type DataTree, type Device, type Session } from '@yangcast/engine';
import type { SubscriptionInput } from '@yangcast/engine';
import { PERIODIC } from '../fleet/configuration.js';
import { subscriptionEntries } from './inspection.js';
import type { UpdateView } from './views.js';

const IDLE_MS = 5000;
const MOST_BYTES = 32_000;
const SHORTEST_PERIOD_CENTISECONDS = 200;
/** A copy with larger updates gets a longer period. */
const BYTES_PER_CENTISECOND = 500;
/** The members that say what a subscription selects, and when. */
const TERMS = /^(?:stream$|stream-.*filter|ietf-yang-push:)/;

interface Copy {
  readonly terms: string;
  readonly session: Session;
  readonly idle: NodeJS.Timeout;
  id?: number;
  latest?: { readonly message: Uint8Array; readonly eventTime: number };
}

/** Shows what a subscription sends, through a dynamic copy of it that lasts as long as someone asks. */
export class UpdateMonitor {
  private readonly copies = new WeakMap<Device, Map<number, Copy>>();

  isCopy(device: Device, id: number): boolean {
    return [...(this.copies.get(device)?.values() ?? [])].some((copy) => copy.id === id);
  }

  async latest(device: Device, id: number): Promise<UpdateView | null> {
    const entry = (await subscriptionEntries(device)).find((each) => each.id === id);
    if (!entry) throw new OptionError(`${device.name} has no subscription ${id}`);
    const terms: DataTree = Object.fromEntries(Object.entries(entry).filter(([name]) => TERMS.test(name)));
    const periodic = entry[PERIODIC];
    if (periodic) terms[PERIODIC] = { period: Math.max(periodic.period ?? 0, SHORTEST_PERIOD_CENTISECONDS) };
    const known = this.copies.get(device)?.get(id);
    const copy = known?.terms === JSON.stringify(terms) ? known : await this.open(device, id, terms);
    copy.idle.refresh();
    if (!copy.latest) return null;
    const { message, eventTime } = copy.latest;
    const start = new TextDecoder().decode(message.subarray(0, MOST_BYTES), { stream: true });
    const text = start.replace(`"id":${copy.id ?? ''}`, `"id":${id}`);
    return { eventTime, bytes: message.length, text, whole: message.length <= MOST_BYTES };
  }

  private async open(device: Device, id: number, terms: DataTree): Promise<Copy> {
    const copies = this.copies.get(device) ?? new Map<number, Copy>();
    const session = device.openSession();
    const close = (): void => {
      if (copies.get(id) === copy) copies.delete(id);
      session.close().catch(() => undefined);
    };
    const copy: Copy = { terms: JSON.stringify(terms), session, idle: setTimeout(close, IDLE_MS).unref() };
    const outdated = copies.get(id);
    this.copies.set(device, copies.set(id, copy));
    try {
      await outdated?.session.close();
      const subscription = await session.establish(terms);
      copy.id = subscription.id;
      const slowDown = (period: number): void => {
        if (period > ((terms as SubscriptionInput)[PERIODIC]?.period ?? Infinity))
          subscription.modify({ ...terms, [PERIODIC]: { period } }).catch(() => undefined);
      };
      subscription.sendTo({
        full: false,
        write(message, eventTime) {
          if (!copy.latest) queueMicrotask(() => slowDown(Math.ceil(message.length / BYTES_PER_CENTISECOND)));
          copy.latest = { message, eventTime };
        },
        end: close,
      });
      // A read is answered after the first update has been made.
      await subscriptionEntries(device);
    } catch (error) {
      close();
      throw error;
    }
    return copy;
  }
}
