import { asError, type PublisherClock } from '@yangcast/common';
import {
  filterReaches,
  joinPieces,
  ownerOf,
  readPieces,
  Spine,
  type Author,
  type Answered,
  type Chunks,
  type DeviceCommand,
  type Edit,
  type EditVerdict,
  type Estimate,
  type FeedTerms,
  type Listener,
  type OpenFeed,
  type Presence,
  type Query,
  type ShardCommand,
} from '@yangcast/workers';
import { encoderFor, keysAbove, type InstancePath, type Scalar } from '@yangcast/yang';
import type { PartitionOptions } from '../api/device.js';
import { DevicePort, ShardPort } from '../device/port.js';
import type { LoadedModel } from '../model/catalog.js';
import { openHomeFeed } from './home-feed.js';
import { JoinedOnChange } from './joined-on-change.js';
import { JoinedPeriodic } from './joined-periodic.js';
import type { Rounds } from './rounds.js';
import { dependsOnPresence, jointVerdict, refusalOf } from './two-phase.js';

type Command<Type> = Extract<DeviceCommand, { type: Type }>;

/** What member 0 does alone: it has the events and the state of the subscriptions. */
const HOME_COMMANDS: readonly ShardCommand['type'][] = ['emit', 'count-denial', 'log-state', 'barrier'];

/** A device that has a member on every shard. To its callers it is one device, with one order of commits. */
export class PartitionedPort extends DevicePort {
  override readonly commitsInTwoPhases = true;
  readonly hasCoordinator = false;
  override readonly agents: number;
  override readonly distributed: boolean;
  private readonly members: readonly ShardPort[];
  private known:
    { readonly model: LoadedModel; readonly spine: Spine; readonly lists: readonly Spine[] } | undefined;
  /** The lists whose ancestors every member is known to have, so that a write to an entry concerns only its owner. */
  private readonly rooted = new Set<Spine>();

  constructor(
    private readonly rounds: Rounds,
    private readonly clock: PublisherClock,
    private readonly options: PartitionOptions,
    model: LoadedModel,
  ) {
    super(model);
    this.members = rounds.links.map((link) => new ShardPort(link, rounds.device, model));
    this.distributed = options.publishers === 'distributed';
    this.agents = this.distributed ? this.members.length : 1;
  }

  get crowded(): boolean {
    return this.members.some((member) => member.crowded);
  }

  get idle(): boolean {
    return this.members.every((member) => member.idle);
  }

  get lost(): boolean {
    return this.members.some((member) => member.lost);
  }

  private get layout(): NonNullable<typeof this.known> {
    const { model } = this;
    if (this.known?.model !== model) {
      const spine = Spine.of(model.schema, this.options.lists);
      this.known = { model, spine, lists: spine.lists };
      this.rooted.clear();
    }
    return this.known;
  }

  checkAvailable(): void {
    for (const member of this.members) member.checkAvailable();
  }

  spansShards({ store, filter }: Pick<Query, 'store' | 'filter'>): boolean {
    const { model, spine } = this.layout;
    return store === 'operational' && filterReaches(model.filters.data(filter), spine);
  }

  set(path: InstancePath, value: Scalar): void {
    for (const link of this.beginWrite(path, true)) link.set(this.rounds.device, path, value);
  }

  send(command: ShardCommand, answered?: Answered): void {
    const { rounds, members } = this;
    if (command.type === 'read' || command.type === 'estimate') return this.query(command, answered);
    if (command.type === 'edit' && !answered) return this.queueEdit(command);
    if (command.type === 'edit') return this.commit(command, answered);
    if (command.type === 'test-edit') return this.test(command, answered);
    if (HOME_COMMANDS.includes(command.type)) return rounds.askHome(command, answered);
    if (!answered) return rounds.tell(command);
    const { lists } = this.options;
    rounds.ask(
      (member) =>
        command.type === 'add-device'
          ? { ...command, spec: { ...command.spec, share: { lists, member, members: members.length } } }
          : command,
      (error) => answered(error),
    );
  }

  openFeed(terms: FeedTerms, listener: Listener, distributed: boolean): OpenFeed {
    const { rounds, clock } = this;
    if (terms.kind === 'stream' || !this.spansShards(terms)) return openHomeFeed(rounds, terms, listener);
    const { model, spine } = this.layout;
    const context = { rounds, clock, spine, encoder: encoderFor(model.schema, terms.encoding), distributed };
    return (
      terms.kind === 'periodic'
        ? new JoinedPeriodic(context, terms, listener)
        : new JoinedOnChange(context, terms, listener)
    ).start();
  }

  async bindCounters(memory: SharedArrayBuffer, paths: readonly string[]): Promise<() => void> {
    this.rounds.begin();
    const releases = await Promise.all(this.members.map((member) => member.bindCounters(memory, paths)));
    return () => releases.forEach((release) => release());
  }

  close(): void {
    for (const member of this.members) member.close();
  }

  /** Starts a step on the members that a write concerns, and returns them. */
  private beginWrite(path: InstancePath, creates: boolean): Rounds['links'] {
    const { rounds, rooted } = this;
    let { links } = rounds;
    const list = this.layout.lists.find((each) => each.keyIn(path) !== undefined);
    if (list && rooted.has(list)) {
      const owner = ownerOf(list.keyIn(path) ?? '', links.length);
      links = links.slice(owner, owner + 1);
    } else if (list && creates) {
      rooted.add(list);
    } else if (!list && path.node.kind !== 'leaf') {
      rooted.clear();
    }
    rounds.begin(links);
    return links;
  }

  /** A queued edit is one that the coordinator has checked, and that cannot fail. */
  private queueEdit(command: Command<'edit'>): void {
    const [{ operation, target }] = JSON.parse(command.edits) as [Edit];
    const path = this.layout.model.paths.get(target);
    // Replacing a container or a list by an empty one removes it, and creates nothing.
    const creates =
      operation !== 'remove' && path.node.kind === 'list' && path.keys.length > keysAbove(path.node);
    for (const link of this.beginWrite(path, creates)) link.send(this.rounds.device, command);
  }

  private commit(command: Command<'edit'>, answered: Answered | undefined): void {
    const { rounds } = this;
    const { edits, store, author } = command;
    const parsed = JSON.parse(edits) as Edit[];
    this.rooted.clear();
    // Every member has all of running, and checks all of a value, so they mostly agree without being asked.
    if (store === 'running' || (!author && !parsed.some(dependsOnPresence))) {
      rounds.ask(
        () => command,
        (error) => answered?.(error),
      );
      return;
    }
    this.rehearse(edits, author, true, answered);
  }

  private test(command: Command<'test-edit'>, answered: Answered | undefined): void {
    const { store, edits, author } = command;
    if (store === 'running') {
      this.rounds.ask(
        () => command,
        (error, verdicts) => answered?.(error, error ? undefined : jointVerdict(verdicts as EditVerdict[])),
      );
    } else {
      this.rehearse(edits, author, false, (error) => answered?.(error, jointVerdict([])));
    }
  }

  private rehearse(
    edits: string,
    author: Author | undefined,
    commits: boolean,
    answered: Answered | undefined,
  ): void {
    const { rounds } = this;
    rounds.ask(
      () => ({ type: 'rehearse', edits, author }),
      (error, presences) => {
        const refusal = error ?? refusalOf(JSON.parse(edits) as Edit[], presences as Presence[][]);
        rounds.ask(
          () => ({ type: 'conclude', edits: commits && !refusal ? edits : undefined }),
          (failure) => answered?.(refusal ?? failure),
        );
      },
    );
  }

  /** Answers come when the slices are done, so they mark no step. */
  private query(command: Command<'read' | 'estimate'>, answered: Answered | undefined): void {
    this.gather(command).then(
      (value) => answered?.(undefined, value),
      (error: unknown) => answered?.(asError(error)),
    );
  }

  private async gather(command: Command<'read' | 'estimate'>): Promise<Chunks | Estimate | undefined> {
    const { model, spine } = this.layout;
    const joined = this.spansShards(command.query);
    const asked = joined ? this.members : this.members.slice(0, 1);
    this.rounds.begin();
    const answers = await Promise.all(
      asked.map((member) =>
        member.request<Chunks | Estimate>({ ...command, query: { ...command.query, joined } }),
      ),
    );
    if (!joined) return answers[0];
    if (command.type === 'read') {
      const pieces = (answers as Chunks[]).map((chunks) => readPieces(spine, chunks));
      return joinPieces(encoderFor(model.schema, command.query.encoding), spine, pieces);
    }
    return (answers as Estimate[]).reduce((sum, { bytes, objects }) => ({
      bytes: sum.bytes + bytes,
      objects: sum.objects + objects,
    }));
  }
}
