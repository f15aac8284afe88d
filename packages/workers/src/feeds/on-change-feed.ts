import {
  EVERYTHING,
  isEmptyObject,
  restrict,
  View,
  type DataObject,
  type Encoder,
  type PatchEdit,
  type Selection,
} from '@yangcast/yang';
import { Diff, type Change } from '../changes/diff.js';
import { editsFor, PendingChanges } from '../changes/pending-changes.js';
import { visibleChanges } from '../changes/visible-changes.js';
import { mayHide } from '../device/access.js';
import type { OnChangeTerms } from '../protocol/commands.js';
import { Body, type ReplyWriter } from '../protocol/reply.js';
import type { Commit } from '../store/transaction.js';
import type { Timer } from '@yangcast/common';
import { DatastoreFeed } from './datastore-feed.js';
import { selected } from './selected.js';

/** What the feeds of one commit have worked out so far, by selection. */
export type CommitMemo = Map<Selection, Outcome>;

interface Outcome {
  readonly changes: readonly Change[];
  /** Places in the replies being built. */
  readonly bodies: {
    readonly reply: ReplyWriter;
    readonly encoder: Encoder;
    readonly limit: number;
    readonly start: number;
    readonly end: number;
  }[];
}

export class OnChangeFeed extends DatastoreFeed<OnChangeTerms> {
  /** What the receiver may see and on-change covers. */
  private mask: Selection | undefined = undefined;
  /** The filter within the mask, where the filter is a fixed selection. */
  private selection: Selection | undefined = undefined;
  /** The selected data, where the filter has to be evaluated after each commit. */
  private evaluated: DataObject | undefined = undefined;
  private pending: PendingChanges | undefined = undefined;
  private changedAt = 0;
  private quietUntil = -Infinity;
  private timer: Timer | undefined = undefined;
  private readonly reader = this.host.stores.counters.withoutCounters;
  private incomplete = this.terms.interrupted && !this.terms.sync;

  start(): void {
    try {
      this.adoptRights();
      if (!this.terms.sync || this.allHidden()) return this.tellOfRecovery();
      this.sendSnapshot(this.mask);
      this.quietUntil = this.host.runtime.now + this.terms.dampening;
    } catch (error) {
      this.stallOnFilterError(error);
    }
  }

  /** Changes that were held back go out first, so a modification or an end loses none. */
  override stop(): void {
    this.output.timers.cancel(this.timer);
    this.pull();
    super.stop();
  }

  /** `memo` is given where several feeds see the commit. */
  committed(commit: Commit, memo: CommitMemo | undefined): void {
    const { selection } = this;
    if (!this.live) return;
    if (!selection) {
      this.reconsider(commit.before, commit.moved);
      return;
    }
    try {
      const known = memo?.get(selection);
      const outcome = known ?? { changes: visibleChanges(commit, selection, this.reader), bodies: [] };
      if (!known && outcome.changes.length > 0) memo?.set(selection, outcome);
      this.record(outcome.changes, memo && outcome);
    } catch (error) {
      this.stallOnFilterError(error);
    }
  }

  /**
   * Compares all that was selected in `before` with all that is selected now, under the present access rules.
   * Lost rights show as deletes (RFC 8641 §3.9).
   */
  reconsider(before: DataObject, moved: readonly string[] = []): void {
    const { rootPath } = this.host.stores.model;
    if (!this.live) return;
    try {
      const old = this.viewOf(before).at(rootPath);
      this.adoptRights();
      this.record(new Diff(moved).compare(rootPath, old, this.viewOf(this.data).at(rootPath)).changes);
    } catch (error) {
      this.stallOnFilterError(error);
    }
  }

  /** A receiver that takes no resync is told at once, by an empty patch, that it may have missed changes. */
  private tellOfRecovery(): void {
    if (!this.terms.recovered || !this.live) return;
    const { reply } = this.output;
    const start = reply.bytes.length;
    this.encoder.writeEdits(reply.bytes, [], this.reader);
    reply.body(this.id, Body.changes | Body.incomplete, this.host.runtime.now, start);
    this.incomplete = false;
  }

  /**
   * RFC 8641 §3.9: a sync that access rules may have emptied is not sent, unless it clears a receiver's old copy.
   * Hidden data has no say in this, or the silence would betray it.
   */
  private allHidden(): boolean {
    const { joined, interrupted, reader } = this.terms;
    const { readable } = this.host.rights(reader);
    if (joined || interrupted || !this.filter.targets.some((node) => mayHide(readable, node))) return false;
    const { root } = this.host.stores.model.schema;
    return isEmptyObject(selected(root, this.data, this.filter, this.mask, this.reader));
  }

  private adoptRights(): void {
    const { schema, notifiable } = this.host.stores.model;
    this.mask = restrict(schema.root, notifiable, this.host.rights(this.terms.reader).readable);
    this.selection = restrict(schema.root, this.filter.selection, this.mask);
    if (!this.filter.selection)
      this.evaluated = selected(schema.root, this.data, this.filter, this.mask, this.reader);
  }

  private viewOf(data: DataObject): View {
    return new View(this.evaluated ?? data, this.evaluated ? EVERYTHING : this.selection, this.reader);
  }

  private record(all: readonly Change[], outcome?: Outcome): void {
    const { runtime } = this.host;
    const changes = this.wanted(all);
    if (changes.length === 0) return;
    this.changedAt = runtime.now;
    const { joined, dampening } = this.terms;
    if (this.pending || (joined ? dampening > 0 : runtime.now < this.quietUntil)) {
      if (!this.pending && joined) this.output.reply.report(this.id, { type: 'holding' });
      else if (!this.pending) this.timer = this.output.timers.set(this.quietUntil, () => this.pull());
      (this.pending ??= new PendingChanges()).add(changes);
    } else if (outcome?.changes === changes && !this.incomplete) {
      this.sendShared(outcome);
    } else {
      this.send(this.editsFor(changes));
    }
  }

  private wanted<Item extends Change>(changes: readonly Item[]): readonly Item[] {
    const { excluded } = this.terms;
    return excluded.length === 0 ? changes : changes.filter(({ operation }) => !excluded.includes(operation));
  }

  /** Sends the changes that were held back. */
  override pull(): void {
    const { pending } = this;
    this.pending = undefined;
    if (!pending || this.stalled) return;
    try {
      const view = this.viewOf(this.data);
      this.send(this.role.edits(pending.toEdits(view), view));
    } catch (error) {
      this.stallOnFilterError(error);
    }
  }

  private editsFor(changes: readonly Change[]): readonly PatchEdit[] {
    const view = this.viewOf(this.data);
    return this.role.edits(editsFor(changes, view), view);
  }

  /** Equal selections with equal access rights share one body. */
  private sendShared(outcome: Outcome): void {
    const { reply } = this.output;
    const { now } = this.host.runtime;
    const { encoder, terms } = this;
    const body = outcome.bodies.find(
      (each) => each.reply === reply && each.encoder === encoder && each.limit === terms.maxMessageBytes,
    );
    if (body) {
      reply.body(this.id, Body.changes, now, body.start, body.end);
      this.quietUntil = now + terms.dampening;
      return;
    }
    const start = reply.bytes.length;
    if (this.send(this.editsFor(outcome.changes)) !== 1) return;
    outcome.bodies.push({ reply, encoder, limit: terms.maxMessageBytes, start, end: reply.bytes.length });
  }

  /** Returns the number of messages: one, unless the edits are too many for it. */
  private send(all: readonly PatchEdit[], split = false): number {
    const { reply } = this.output;
    const { now } = this.host.runtime;
    const edits = this.wanted(all);
    if (edits.length === 0) return 0;
    const start = reply.bytes.length;
    this.encoder.writeEdits(reply.bytes, edits, this.reader, this.role.firstEditId);
    const { maxMessageBytes, maxUpdateBytes } = this.terms;
    if (!split && reply.bytes.length - start > maxUpdateBytes) {
      reply.bytes.length = start;
      this.stall('patch-too-big', `a patch is larger than ${maxUpdateBytes} bytes`);
      return 0;
    }
    if (reply.bytes.length - start > maxMessageBytes && edits.length > 1) {
      reply.bytes.length = start;
      const half = edits.length >> 1;
      return this.send(edits.slice(0, half), true) + this.send(edits.slice(half), true);
    }
    const flags = this.incomplete || split ? Body.changes | Body.incomplete : Body.changes;
    reply.body(this.id, flags, now, start, reply.bytes.length, now - this.changedAt);
    this.incomplete = false;
    this.quietUntil = now + this.terms.dampening;
    return 1;
  }
}
