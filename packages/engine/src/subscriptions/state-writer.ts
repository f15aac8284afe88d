import { addToCell, readCell, writeCell, type Row } from '@yangcast/common';
import { DeviceCell, RECEIVER_STATES, ReceiverCell, type ReceiverSpec, type Terms } from '@yangcast/workers';
import type { JsonObject } from '@yangcast/yang';

const SHOWN_STATES = new Map(Object.entries({ start: 'active', ended: 'disconnected' }));

/** Writes /subscriptions to a device's operational datastore, but only when someone can see it. */
export class StateWriter {
  private refreshing = false;

  constructor(
    private readonly row: Row,
    private readonly table: { sendState(): void },
  ) {}

  /** A receiver has gone from one set of terms to another. It has none before it opens and after it ends. */
  follow(before: Terms | undefined, after: Terms | undefined): void {
    this.count(before, -1);
    this.count(after, 1);
  }

  changed(): void {
    writeCell(this.row, DeviceCell.current, 0);
    if (this.refreshing || !this.watched) return;
    this.refreshing = true;
    queueMicrotask(() => {
      this.refreshing = false;
      if (this.watched) this.write();
    });
  }

  write(): void {
    if (readCell(this.row, DeviceCell.current) === 1) return;
    writeCell(this.row, DeviceCell.current, 1);
    this.table.sendState();
  }

  private get watched(): boolean {
    return readCell(this.row, DeviceCell.stateWatchers) > 0;
  }

  private count(terms: Terms | undefined, step: number): void {
    if (!terms?.watchesSubscriptions) return;
    addToCell(this.row, DeviceCell.stateWatchers, step);
    if (terms.trigger.kind === 'periodic') addToCell(this.row, DeviceCell.counterWatchers, step);
  }
}

/** The state leaves of a receiver (RFC 8639 §2.8). One that is not being served is `disconnected`. */
export function receiverState(spec: ReceiverSpec | undefined): JsonObject {
  const cell = (index: number): number => (spec ? readCell(spec.row, index) : 0);
  const state = (spec && RECEIVER_STATES[cell(ReceiverCell.state)]) ?? 'ended';
  return {
    state: SHOWN_STATES.get(state) ?? state,
    'sent-event-records': String(cell(ReceiverCell.sentRecords)),
    'excluded-event-records': String(cell(ReceiverCell.excludedRecords)),
  };
}
