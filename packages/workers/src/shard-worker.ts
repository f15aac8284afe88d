import type { MessagePort } from 'node:worker_threads';
import { runControlTask, type ControlTask } from './control.js';
import type { Batch, WorkerMessage } from './protocol/batch.js';
import { SendingShard, type SendingOptions } from './sending-shard.js';
import { Shard, type ShardOptions } from './shard.js';

export interface WorkerOptions extends ShardOptions {
  /** Present where the worker sends for its own devices. */
  readonly sending: SendingOptions | undefined;
}

export type WorkerTask =
  ControlTask | { readonly type: 'attach'; readonly port: MessagePort; readonly options: WorkerOptions };

const HEARTBEAT_MS = 250;

let shard: Shard | undefined;
let sending: SendingShard | undefined;

/** The piscina entry. A pool has one thread, and the thread has one shard. */
export default async function run(task: WorkerTask): Promise<void> {
  if (task.type === 'attach') {
    attach(task.port, task.options);
    return;
  }
  if (!shard) throw new Error('the worker was replaced, and has lost its shard');
  await runControlTask(shard, task);
  if (task.type !== 'recover') return;
  for (const command of task.receivers) sending?.execute(command);
  sending?.wake();
}

function attach(port: MessagePort, options: WorkerOptions): void {
  const post = (message: WorkerMessage): void =>
    port.postMessage(message, message.reply && [message.reply.buffer]);
  const own = (shard = new Shard(options, options.sending !== undefined));
  sending = options.sending && new SendingShard(own, options.sending, post);
  port.on('message', (batch: Batch) =>
    sending ? sending.handle(batch) : post({ reply: own.handle(batch) }),
  );
  setInterval(() => {
    own.runtime.beat();
    // An async behaviour writes outside any turn.
    sending?.wake();
  }, HEARTBEAT_MS).unref();
}
