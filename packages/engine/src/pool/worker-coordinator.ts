import { readCell, writeCell } from '@yangcast/common';
import { closeSocket } from '@yangcast/transport-udp';
import {
  CoordinatorCell,
  dropUnsent,
  RECEIVER_STATES,
  ReceiverCell,
  type CoordinatorCommand,
  type CoordinatorRequest,
  type EndCommand,
  type Notice,
  type OpenCommand,
  type ReceiverCommand,
  type SendingOptions,
  type ShardStatus,
  type WorkerNotice,
} from '@yangcast/workers';

const BACKLOG_CELLS = ['queuedBytes', 'queuedMessages', 'backloggedQueues', 'backloggedDevices'] as const;

/** What the host knows of the coordinator in one worker, which is enough to bring its receivers back. */
export class WorkerCoordinator {
  /** The devices whose writers should wait. */
  readonly pressed = new Set<number>();
  /** Those that the worker has not finished, by id. */
  readonly requests = new Map<number, CoordinatorRequest>();
  /** By receiver, as of the last batch that was answered. */
  private readonly opened = new Map<number, OpenCommand>();
  private readonly ended = new Map<number, EndCommand>();
  private readonly sockets = new Set<number>();

  constructor(
    readonly options: SendingOptions,
    private readonly notify: (notice: Notice) => void,
  ) {}

  /** The worker does more between its replies than they tell. */
  get shardTotals(): Omit<ShardStatus, 'deadline'> {
    const { totals } = this.options;
    return {
      commits: readCell(totals, CoordinatorCell.commits),
      periodicUpdates: readCell(totals, CoordinatorCell.periodicUpdates),
      lateness: readCell(totals, CoordinatorCell.lateness),
    };
  }

  /** The batch with this command has been answered. */
  confirm(command: CoordinatorCommand): void {
    const open = this.opened.get(command.id);
    if ('spec' in command) this.opened.set(command.id, command);
    else if (open && 'terms' in command) this.opened.set(command.id, { ...open, terms: command.terms });
    else if (open && 'reason' in command) this.ended.set(command.id, command);
  }

  hear(notice: Exclude<WorkerNotice, { type: 'due' }>): void {
    if (notice.type === 'done') this.requests.delete(notice.request);
    else if (notice.type === 'pressure') this.pressed[notice.pressed ? 'add' : 'delete'](notice.device);
    else if (notice.type === 'socket') this.sockets[notice.open ? 'add' : 'delete'](notice.fd);
    else {
      if (notice.type === 'retired' && this.opened.delete(notice.receiver))
        this.ended.delete(notice.receiver);
      this.notify(notice);
    }
  }

  /**
   * The worker is dead. Counts what it had not sent, and returns the commands with which another coordinator goes
   * on. A receiver that has lost a message starts afresh, which tells it of the loss (RFC 8641 §3.4).
   */
  recover(unanswered: readonly CoordinatorCommand[]): ReceiverCommand[] {
    const { totals } = this.options;
    dropUnsent(totals);
    for (const name of BACKLOG_CELLS) writeCell(totals, CoordinatorCell[name], 0);
    for (const fd of this.sockets) closeSocket(fd);
    this.sockets.clear();
    this.pressed.clear();
    for (const command of unanswered) if ('spec' in command) dropUnsent(command.spec.row);

    const commands: ReceiverCommand[] = [];
    for (const open of this.opened.values()) {
      const { id, spec } = open;
      const end = this.ended.get(id);
      if (dropUnsent(spec.row))
        writeCell(spec.row, ReceiverCell.state, RECEIVER_STATES.indexOf('connecting'));
      if (end && RECEIVER_STATES[readCell(spec.row, ReceiverCell.state)] === 'ended')
        this.hear({ type: 'retired', receiver: id });
      else commands.push({ ...open, type: 'recover' }, ...(end ? [end] : []));
    }
    return commands;
  }
}
