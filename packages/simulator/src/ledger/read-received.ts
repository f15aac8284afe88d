import type { Range } from '@yangcast/transport-udp';
import { messageOf, ScenarioError } from '../errors.js';
import { readLines } from '../files/read-lines.js';
import { markOf, type EnvelopeMark, type MessageMark } from './collector-line.js';
import { readReceiverReport } from './read-report.js';
import type { PublisherRecord, SubscriptionRecord } from './report.js';

/** Gathers what arrived, from reports of `listen` and from JSON Lines. */
export class ReceivedMessages {
  readonly byPublisher = new Map<number, Range[]>();
  /** Lines that name no message of the fleet, such as a collector's own log records. */
  skippedLines = 0;
  private readonly byDevice = new Map<string, PublisherRecord[]>();

  /** The first Publisher ID of each receiver instance. A distributed publisher has more. */
  private readonly parents: ReadonlySet<number | undefined>;

  constructor(publishers: readonly PublisherRecord[], subscriptions: readonly SubscriptionRecord[]) {
    this.parents = new Set(subscriptions.map(({ publisherId }) => publisherId));
    for (const each of publishers)
      this.byDevice.set(each.device, [...(this.byDevice.get(each.device) ?? []), each]);
  }

  async read(file: string): Promise<void> {
    let number = 0;
    let marked = 0;
    let unmarked = 0;
    for await (const line of readLines(file)) {
      number++;
      if (line.trim() === '') continue;
      if (marked + unmarked === 0 && beginsReport(line)) return this.readReport(file);
      try {
        if (this.note(markOf(JSON.parse(line)))) marked++;
        else unmarked++;
      } catch (error) {
        const cause = error instanceof SyntaxError ? 'this line is not a whole JSON value' : messageOf(error);
        throw new ScenarioError(`${file}:${number}: ${cause}`);
      }
    }
    this.skippedLines += unmarked;
    if (marked > 0 || unmarked === 0) return;
    throw new ScenarioError(
      `${file}: no line has a publisher id and a message id, or the hostname and sequence number of one of the fleet's envelopes`,
    );
  }

  private async readReport(file: string): Promise<void> {
    if (file === '-') throw new ScenarioError('stdin must be JSON Lines; give a report by its name');
    for (const { publisherId, messageIds } of (await readReceiverReport(file)).publishers) {
      for (const [first, last] of messageIds) this.add(publisherId, first, last);
    }
  }

  private note(mark: MessageMark | undefined): boolean {
    const ids = mark && 'hostname' in mark ? this.idsOf(mark) : mark;
    if (ids) this.add(ids.publisherId, ids.messageId, ids.messageId);
    return ids !== undefined;
  }

  private idsOf(mark: EnvelopeMark): { publisherId: number; messageId: number } | undefined {
    const publisher = this.senderOf(mark);
    if (!publisher) return undefined;
    if (publisher.connections > 1) {
      throw new Error(
        `${mark.hostname} reconnected, so its sequence numbers may repeat; this needs output with message ids`,
      );
    }
    return {
      publisherId: publisher.publisherId,
      messageId: (publisher.firstMessageId + mark.sequenceNumber - 1) >>> 0,
    };
  }

  private senderOf({ hostname, messagePublisherId }: EnvelopeMark): PublisherRecord | undefined {
    const all = this.byDevice.get(hostname) ?? [];
    if (messagePublisherId !== undefined)
      return all.find(({ publisherId }) => publisherId === messagePublisherId);
    if (all.length < 2) return all[0];
    if (new Set(all.map(({ to }) => to)).size > 1)
      throw new Error(`${hostname} sent to several receivers; choose one with --to`);
    const [parent, another] = all.filter(({ publisherId }) => this.parents.has(publisherId));
    if (parent && !another) return parent;
    throw new Error(
      `${hostname} has several receiver instances at one address; this needs output with message ids`,
    );
  }

  private add(publisherId: number, first: number, last: number): void {
    const ranges = this.byPublisher.get(publisherId) ?? [];
    const latest = ranges.at(-1);
    if (latest?.[1] === first - 1) latest[1] = last;
    else ranges.push([first, last]);
    this.byPublisher.set(publisherId, ranges);
  }
}

/** A report spans lines, unless a tool has packed it into one. */
function beginsReport(line: string): boolean {
  return line.trim() === '{' || /"format"\s*:\s*"yangcast-/.test(line);
}
