import type { Range } from '@yangcast/transport-udp';
import { messageOf, ScenarioError } from '../errors.js';
import { readLines } from '../files/read-lines.js';
import { MAX_FILE_BYTES } from '../files/read-text.js';
import { markOf, type EnvelopeMark, type MessageMark } from './collector-line.js';
import { parseReceiverReport } from './read-report.js';
import type { PublisherRecord, SubscriptionRecord } from './report.js';

const REPORT_FORMAT = /"format"\s*:\s*"yangcast-/;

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
    const lines = readLines(file);
    for await (const line of lines) {
      number++;
      if (line.trim() === '') continue;
      if (marked + unmarked === 0 && beginsReport(line)) {
        // Leaving the loop closes the lines.
        await this.readReport(file, line, lines);
        return;
      }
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

  /** A pipe can be read only once. */
  private async readReport(file: string, first: string, rest: AsyncIterable<string>): Promise<void> {
    let source = first;
    for await (const line of rest) {
      source += `\n${line}`;
      if (source.length > MAX_FILE_BYTES) break;
    }
    if (!REPORT_FORMAT.test(source)) {
      throw new ScenarioError(
        `${file} is no report, and its JSON spans lines; give one message a line, as jq -c does`,
      );
    }
    if (source.length > MAX_FILE_BYTES)
      throw new ScenarioError(`cannot read ${file}: it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
    for (const { publisherId, messageIds } of (await parseReceiverReport(source, file)).publishers) {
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
  return line.trim() === '{' || REPORT_FORMAT.test(line);
}
