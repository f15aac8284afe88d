import { MinHeap, type HeapItem } from '@yangcast/common';

/** A queue of messages, as the scheduler sees it. */
export interface Schedulable<Self extends Schedulable<Self>> extends HeapItem {
  readonly device: DeviceQueues<Self>;
  readonly weight: number;
  /** Whether its first message can be sent now. The DSCP and the order are that message's. */
  readonly servable: boolean;
  readonly dscp: number;
  readonly order: number;
  /** The scheduler's own, from here on. */
  parent: Self | undefined;
  dependants: Siblings<Self> | undefined;
  /** On the one queue at which a cycle of dependencies was cut open: all queues of the cycle. */
  cycle: readonly Self[] | undefined;
  startTag: number;
  /** The DSCP and the order that the queue was placed by. */
  rank: number;
  since: number;
}

function queuePrecedes<Queue extends Schedulable<Queue>>(a: Queue, b: Queue): boolean {
  if (a.rank !== b.rank) return a.rank > b.rank;
  return a.startTag === b.startTag ? a.since < b.since : a.startTag < b.startTag;
}

/** Queues that share bytes by weight. One is in the heap while it, or a queue that depends on it, can send. */
export class Siblings<Queue extends Schedulable<Queue>> {
  readonly queues = new MinHeap<Queue>(queuePrecedes);
  /** By DSCP: the start tag of the queue that was served last. */
  readonly virtualTimes: (number | undefined)[] = [undefined];
}

/** The queues of one device that depend on no other. */
export class DeviceQueues<Queue extends Schedulable<Queue>> extends Siblings<Queue> implements HeapItem {
  heapIndex = -1;
  startTag = 0;
  since = 0;

  constructor(readonly id = 0) {
    super();
  }
}

/**
 * Decides whose bytes go next (RFC 8639 §2.3), by start-time fair queueing. Devices share the link equally. Within
 * a device a higher DSCP goes first, and within one DSCP siblings share the bytes by weight. A dependant gets only
 * the turns that its parent has no message for (RFC 7540 §5.3).
 */
export class Scheduler<Queue extends Schedulable<Queue>> {
  private readonly devices = new MinHeap<DeviceQueues<Queue>>((a, b) =>
    a.startTag === b.startTag ? a.since < b.since : a.startTag < b.startTag,
  );
  private virtualTime = 0;

  get backloggedDevices(): number {
    return this.devices.all.length;
  }

  /** To be called whenever a queue may have become servable. */
  offer(queue: Queue): void {
    if (queue.heapIndex >= 0 || !queue.servable) return;
    const { device, dscp, order } = queue;
    for (let each: Queue | undefined = queue; each && each.heapIndex < 0; each = each.parent)
      place(each, dscp, order);
    if (device.heapIndex >= 0) return;
    // Time spent idle earns no credit.
    device.startTag = Math.max(device.startTag, this.virtualTime);
    device.since = order;
    this.devices.place(device);
  }

  next(): Queue | undefined {
    for (let device = this.devices.first; device; device = this.devices.first) {
      const queue = firstOf(device);
      if (queue) return queue;
      this.devices.remove(device);
    }
    return undefined;
  }

  charge(queue: Queue, bytes: number): void {
    for (let each: Queue | undefined = queue; each; each = each.parent) {
      const { queues, virtualTimes } = siblingsOf(each);
      virtualTimes[each.rank] = Math.max(each.startTag, virtualTimes[each.rank] ?? 0);
      each.startTag += bytes / each.weight;
      // A queue that stays busy keeps what it is owed, which another's message may have built up piece by piece.
      if (each.servable) place(each, each.dscp, each.order, each.dscp === each.rank);
      else if (each.dependants?.queues.first) queues.place(each);
      else queues.remove(each);
    }
    const { device } = queue;
    this.virtualTime = Math.max(this.virtualTime, device.startTag);
    device.startTag += bytes;
    if (device.queues.first) this.devices.place(device);
    else this.devices.remove(device);
  }

  /** Gives all queues of a device their parents anew. */
  link(queues: readonly Queue[], parentOf: (queue: Queue) => Queue | undefined): void {
    for (const queue of queues) siblingsOf(queue).queues.remove(queue);
    for (const queue of queues) queue.parent = queue.cycle = undefined;
    for (const queue of queues) {
      const line: Queue[] = [];
      const parent = parentOf(queue);
      for (let ancestor = parent; ancestor; ancestor = ancestor.parent) line.push(ancestor);
      if (line.at(-1) === queue) queue.cycle = line;
      else queue.parent = parent;
    }
    for (const queue of queues) this.offer(queue);
  }

  /** Whether a message queued up to this order could still be sent. */
  hasServable(order: number): boolean {
    const groups: Siblings<Queue>[] = [...this.devices.all];
    for (const { queues } of groups) {
      for (const queue of queues.all) {
        if (queue.servable && queue.order <= order) return true;
        if (queue.dependants) groups.push(queue.dependants);
      }
    }
    return false;
  }
}

function siblingsOf<Queue extends Schedulable<Queue>>({ parent, device }: Queue): Siblings<Queue> {
  return parent ? (parent.dependants ??= new Siblings()) : device;
}

function place<Queue extends Schedulable<Queue>>(
  queue: Queue,
  dscp: number,
  order: number,
  keepsTag = false,
): void {
  const { queues, virtualTimes } = siblingsOf(queue);
  // Tags of different DSCP values have nothing to do with each other.
  if (!keepsTag) queue.startTag = Math.max(dscp === queue.rank ? queue.startTag : 0, virtualTimes[dscp] ?? 0);
  queue.rank = dscp;
  queue.since = order;
  queues.place(queue);
}

/** Also takes out the queues on its way that can no longer send. */
function firstOf<Queue extends Schedulable<Queue>>(top: Siblings<Queue>): Queue | undefined {
  let siblings = top;
  for (let queue = top.queues.first; queue; queue = siblings.queues.first ?? (siblings = top).queues.first) {
    const oldest = queue.cycle && oldestOf(queue.cycle);
    if (oldest) return oldest;
    if (queue.servable && queue.rank === queue.dscp) return queue;
    if (queue.servable) place(queue, queue.dscp, queue.order);
    else if (queue.dependants?.queues.first) siblings = queue.dependants;
    else siblings.queues.remove(queue);
  }
  return undefined;
}

/** RFC 8639 §2.3: of queues that depend on each other, the message that has waited longest goes first. */
function oldestOf<Queue extends Schedulable<Queue>>(cycle: readonly Queue[]): Queue | undefined {
  return cycle.filter(({ servable }) => servable).sort((a, b) => a.order - b.order)[0];
}
