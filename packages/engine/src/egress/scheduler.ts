import { MinHeap, type HeapItem } from '@yangcast/workers';

/** A queue of messages, as the scheduler sees it. */
export interface Schedulable<Self extends Schedulable<Self>> extends HeapItem {
  readonly lane: Lane<Self>;
  readonly weight: number;
  readonly parent: Self | undefined;
  /** Whether its first message can be sent now. The DSCP and the order are that message's. */
  readonly servable: boolean;
  readonly dscp: number;
  readonly order: number;
  /** The scheduler's own: the start tag, and the DSCP and order that the queue was placed by. */
  startTag: number;
  rank: number;
  since: number;
}

function queuePrecedes<Queue extends Schedulable<Queue>>(a: Queue, b: Queue): boolean {
  if (a.rank !== b.rank) return a.rank > b.rank;
  return a.startTag === b.startTag ? a.since < b.since : a.startTag < b.startTag;
}

/** The queues of one device. */
export class Lane<Queue extends Schedulable<Queue>> implements HeapItem {
  readonly queues = new MinHeap<Queue>(queuePrecedes);
  /** By DSCP: the start tag of the queue that was served last. */
  readonly virtualTimes: (number | undefined)[] = [];
  heapIndex = -1;
  startTag = 0;
  since = 0;
}

/**
 * Decides whose bytes go next (RFC 8639 §2.3), by start-time fair queueing on two levels. Devices share the link
 * equally. Within a device a higher DSCP goes first, and within one DSCP the bytes are shared by weight.
 */
export class Scheduler<Queue extends Schedulable<Queue>> {
  private readonly lanes = new MinHeap<Lane<Queue>>((a, b) =>
    a.startTag === b.startTag ? a.since < b.since : a.startTag < b.startTag,
  );
  private virtualTime = 0;

  /** To be called whenever a queue may have become servable. */
  offer(queue: Queue): void {
    if (queue.heapIndex >= 0 || !queue.servable) return;
    const { lane } = queue;
    this.place(queue);
    if (lane.heapIndex >= 0) return;
    // Time spent idle earns no credit.
    lane.startTag = Math.max(lane.startTag, this.virtualTime);
    lane.since = queue.since;
    this.lanes.place(lane);
  }

  /** The queue whose turn it is. `standIn` tells whose message that sends. */
  next(): Queue | undefined {
    for (let lane = this.lanes.first; lane; lane = this.lanes.first) {
      for (let queue = lane.queues.first; queue; queue = lane.queues.first) {
        if (!queue.servable) lane.queues.remove(queue);
        else if (queue.rank !== queue.dscp) this.place(queue);
        else return queue;
      }
      this.lanes.remove(lane);
    }
    return undefined;
  }

  charge(queue: Queue, bytes: number): void {
    const { lane } = queue;
    lane.virtualTimes[queue.rank] = Math.max(queue.startTag, lane.virtualTimes[queue.rank] ?? 0);
    queue.startTag += bytes / queue.weight;
    // A queue that stays busy keeps what it is owed, which another's message may have built up piece by piece.
    if (queue.servable) this.place(queue, queue.dscp === queue.rank);
    else lane.queues.remove(queue);

    this.virtualTime = Math.max(this.virtualTime, lane.startTag);
    lane.startTag += bytes;
    if (lane.queues.first) this.lanes.place(lane);
    else this.lanes.remove(lane);
  }

  /** Whether a message queued up to this order could still be sent. */
  hasServable(order: number): boolean {
    return this.lanes.all.some((lane) =>
      lane.queues.all.some((queue) => queue.servable && queue.order <= order),
    );
  }

  private place(queue: Queue, keepsTag = false): void {
    const { lane, dscp } = queue;
    // Tags of different DSCP values have nothing to do with each other.
    if (!keepsTag)
      queue.startTag = Math.max(dscp === queue.rank ? queue.startTag : 0, lane.virtualTimes[dscp] ?? 0);
    queue.rank = dscp;
    queue.since = queue.order;
    lane.queues.place(queue);
  }
}

/**
 * The queue that goes in this one's turn: its farthest ancestor with a message, or where the ancestors form a
 * cycle, the one in the cycle whose message has waited longest.
 */
export function standIn<Queue extends Schedulable<Queue>>(queue: Queue): Queue {
  if (!queue.parent) return queue;
  const chain = new Set([queue]);
  let ancestor: Queue | undefined = queue.parent;
  for (; ancestor && !chain.has(ancestor); ancestor = ancestor.parent) chain.add(ancestor);
  const line = [...chain];
  const waiting = (member: Queue): boolean => member.servable && member.dscp === queue.dscp;
  const cycle = ancestor ? line.slice(line.indexOf(ancestor)).filter(waiting) : [];
  return cycle.sort((a, b) => a.order - b.order)[0] ?? line.findLast(waiting) ?? queue;
}
