import { canonicalAddress } from '@yangcast/common';
import { hostNameOf } from '@yangcast/engine';
import type { Range } from '@yangcast/transport-udp';
import { messageOf, ScenarioError } from '../errors.js';
import { readLines } from '../files/read-lines.js';
import { MAX_FILE_BYTES } from '../files/read-text.js';
import { markOf, tryParse, type EnvelopeMark, type MessageMark } from './collector-line.js';
import { parseReceiverReport } from './read-report.js';
import type { Counted, Received } from './reconcile.js';
import type { PublisherRecord, SubscriptionRecord } from './report.js';

const REPORT_FORMAT = /"format"\s*:\s*"yangcast-/;

/** Gathers what arrived, from reports of `listen` and from JSON Lines. */
export class ReceivedMessages implements Received {
  readonly byPublisher = new Map<number, Range[]>();
  socketDrops = 0;
  /** Lines that name no message of the fleet, such as a collector's own log records. */
  skippedLines = 0;
  private readonly byDevice = new Map<string, PublisherRecord[]>();
  /** Devices without an address of their own are under undefined. */
  private readonly byAddress = new Map<string | undefined, PublisherRecord[]>();
  /** How many messages without ids came from each address. */
  private readonly nameless = new Map<string | undefined, number>();
  /** Sequence numbers start again at a reboot, so there they only tell a message from its copies. */
  private readonly rebooted = new Map<PublisherRecord, Set<string>>();

  /** The first Publisher ID of each receiver instance. A distributed publisher has more. */
  private readonly parents: ReadonlySet<number | undefined>;

  constructor(publishers: readonly PublisherRecord[], subscriptions: readonly SubscriptionRecord[]) {
    this.parents = new Set(subscriptions.map(({ publisherId }) => publisherId));
    for (const each of publishers) {
      // Release 0.1.0 sent the name as it is.
      for (const name of new Set([each.device, hostNameOf(each.device)])) append(this.byDevice, name, each);
      append(this.byAddress, each.address, each);
    }
  }

  get counted(): Counted[] {
    const heardFrom = (publisher: PublisherRecord): number => this.rebooted.get(publisher)?.size ?? 0;
    return [...this.byAddress].flatMap(([address, publishers]) => {
      const nameless = this.nameless.get(address);
      if (nameless !== undefined)
        return { publishers, messages: publishers.reduce((sum, each) => sum + heardFrom(each), nameless) };
      return publishers.filter(heardFrom).map((each) => ({ publishers: [each], messages: heardFrom(each) }));
    });
  }

  async read(file: string): Promise<void> {
    let number = 0;
    let marked = 0;
    let unmarked = 0;
    /** The last line may be cut short, as its collector is still writing. */
    let cutShort: number | undefined;
    const lines = readLines(file);
    for await (const line of lines) {
      number++;
      if (line.trim() === '') continue;
      if (marked + unmarked === 0 && beginsReport(line)) {
        // Leaving the loop closes the lines.
        await this.readReport(file, line, lines);
        return;
      }
      if (cutShort) throw new ScenarioError(`${file}:${cutShort}: this line is not a whole JSON value`);
      // A time stamp or a Kafka key may come before the JSON.
      const value = tryParse(line) ?? tryParse(line.slice(line.indexOf('{')));
      if (value === undefined && /^\s*\{\s*"/.test(line)) cutShort = number;
      try {
        if (this.note(markOf(value))) marked++;
        else unmarked++;
      } catch (error) {
        throw new ScenarioError(`${file}:${number}: ${messageOf(error)}`);
      }
    }
    this.skippedLines += unmarked;
    if (marked > 0 || unmarked === 0) return;
    throw new ScenarioError(
      `${file}: no line has a publisher id and a message id, or a message with the hostname or address of one of the fleet's devices`,
    );
  }

  /** Goes on with the lines that are open, since a pipe can be read only once. */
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
    const { publishers, socketDrops } = await parseReceiverReport(source, file);
    if (typeof socketDrops === 'number') this.socketDrops += socketDrops;
    for (const { publisherId, messageIds } of publishers) {
      for (const [first, last] of messageIds) this.add(publisherId, first, last);
    }
  }

  /** Tells whether the mark is of a message of the fleet. */
  private note(mark: MessageMark | undefined): boolean {
    if (!mark) return false;
    if ('hostname' in mark) return this.noteEnvelope(mark);
    if ('address' in mark) return this.noteSource(mark.address);
    this.add(mark.publisherId, mark.messageId, mark.messageId);
    return true;
  }

  private noteEnvelope(mark: EnvelopeMark): boolean {
    const publisher = this.senderOf(mark);
    if (publisher?.connections === 1) {
      const messageId = (publisher.firstMessageId + mark.sequenceNumber - 1) >>> 0;
      this.add(publisher.publisherId, messageId, messageId);
    } else if (publisher) {
      const heard = this.rebooted.get(publisher) ?? new Set();
      this.rebooted.set(publisher, heard.add(`${mark.sequenceNumber} ${String(mark.eventTime)}`));
    }
    return publisher !== undefined;
  }

  private noteSource(source = ''): boolean {
    const address = canonicalAddress(source) ?? canonicalAddress(source.replace(/^\[|\]?:\d+$/g, ''));
    const key = this.byAddress.has(address) ? address : undefined;
    const publishers = this.byAddress.get(key);
    if (!publishers) return false;
    const earlier = this.nameless.get(key) ?? 0;
    if (earlier === 0) checkOneReceiver(publishers);
    this.nameless.set(key, earlier + 1);
    return true;
  }

  private senderOf({ hostname, messagePublisherId }: EnvelopeMark): PublisherRecord | undefined {
    const all = this.byDevice.get(hostname) ?? [];
    if (messagePublisherId !== undefined)
      return all.find(({ publisherId }) => publisherId === messagePublisherId);
    if (all.length < 2) return all[0];
    checkOneReceiver(all);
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

function checkOneReceiver(publishers: readonly PublisherRecord[]): void {
  const other = publishers.find(({ to }) => to !== publishers[0]?.to);
  if (other) throw new Error(`${other.device} sent to several receivers; choose one with --to`);
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}
