import type { EventFilter } from '@yangcast/yang';
import { readableEvent } from '../device/config-change.js';
import type { EventRecord } from '../device/event-stream.js';
import type { StreamTerms } from '../protocol/commands.js';
import { Body } from '../protocol/reply.js';
import { Feed, type FeedHost } from './feed.js';

export class StreamFeed extends Feed<StreamTerms> {
  private readonly filter: EventFilter = this.host.stores.model.filters.events(this.terms.filter);

  /** `logged` gives the stream's replay log. */
  constructor(
    host: FeedHost,
    id: number,
    terms: StreamTerms,
    private readonly logged: () => readonly EventRecord[],
  ) {
    super(host, id, terms);
  }

  start(): void {
    const { replay } = this.terms;
    if (!replay) return;
    for (const event of this.logged()) {
      if (event.time >= replay.since && event.serial > replay.afterSerial) this.offer(event);
    }
    if (!this.stalled) this.output.reply.report(this.id, { type: 'replayed' });
  }

  offer(event: EventRecord): void {
    const { path, time, serial } = event;
    const { reply } = this.output;
    if (this.stalled || time > this.terms.stopAt) return;
    const rights = this.host.rights(this.terms.reader);
    const allowed = rights.mayReceive(path);
    if (!allowed) this.host.countDenial('notifications');
    const data = allowed ? readableEvent(event, rights.readable) : undefined;
    try {
      if (!data || !this.filter.matches(path, data)) {
        reply.report(this.id, { type: 'excluded', count: 1 });
        return;
      }
    } catch (error) {
      this.stallOnFilterError(error);
      return;
    }
    const start = reply.bytes.length;
    this.encoder.writeEvent(reply.bytes, path, data);
    reply.body(this.id, Body.event, time, start, reply.bytes.length, serial);
  }
}
