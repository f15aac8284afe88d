import type { DataFilter, DataObject, Selection } from '@yangcast/yang';
import { roleFor } from '../partition/role.js';
import type { OnChangeTerms, PeriodicTerms } from '../protocol/commands.js';
import { Body } from '../protocol/reply.js';
import { Feed } from './feed.js';
import { selected } from './selected.js';
import { writeSnapshot } from './snapshot.js';

export abstract class DatastoreFeed<Terms extends PeriodicTerms | OnChangeTerms> extends Feed<Terms> {
  protected readonly role = roleFor(this.host.stores.share, this.terms);
  readonly filter: DataFilter = this.role.filter(
    this.host.stores.model.filters.data(this.terms.filter),
    this.terms.kind,
  );
  /** Whether a snapshot still has slices to write. */
  protected writing = false;
  private lastBytes: number | undefined = undefined;

  protected get data(): DataObject {
    return this.host.stores[this.terms.store];
  }

  protected sendSnapshot(mask: Selection | undefined): void {
    const { runtime, stores } = this.host;
    const { now } = runtime;
    const { reply } = this.output;
    const { maxMessageBytes, maxUpdateBytes } = this.terms;
    const counters = this.host.readCounters();
    const { root } = stores.model.schema;

    // Equal selections with equal access rights share one body.
    const inputs = [
      this.role,
      this.filter,
      mask,
      this.encoder,
      this.data,
      stores.counters.version,
      now,
      maxMessageBytes,
    ];
    const shared = reply.recall(stores, inputs);
    if (shared) {
      reply.body(this.id, Body.snapshot, now, shared.start, shared.end);
      return;
    }

    const start = reply.bytes.length;
    const data = this.role.tree(selected(root, this.data, this.filter, mask, counters));
    let size = Infinity;
    const onDone = (bytes: number): void => {
      size = this.lastBytes = bytes;
      this.writing = false;
      if (bytes > maxUpdateBytes) this.stall('too-big', `an update is larger than ${maxUpdateBytes} bytes`);
    };
    const order = {
      to: this.id,
      encoder: this.encoder,
      role: this.role,
      root,
      data,
      counters,
      maxMessageBytes,
      maxUpdateBytes,
      expectedBytes: this.lastBytes,
      onDone,
    };
    this.writing = writeSnapshot(runtime, order);
    // Only a body that lies whole in this reply can be shared, not a first slice.
    if (!this.writing && size <= Math.min(maxMessageBytes, maxUpdateBytes))
      reply.remember(stores, inputs, start);
  }
}
