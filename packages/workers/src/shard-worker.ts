import type { MessagePort } from 'node:worker_threads';
import { runControlTask, type ControlTask } from './control.js';
import type { Batch } from './protocol/batch.js';
import { Shard, type ShardOptions } from './shard.js';

export type WorkerTask =
  ControlTask | { readonly type: 'attach'; readonly port: MessagePort; readonly options: ShardOptions };

let attached: Shard | undefined;

/** The piscina entry. A pool has one thread, and the thread has one shard. */
export default async function run(task: WorkerTask): Promise<void> {
  if (task.type === 'attach') {
    const shard = (attached = new Shard(task.options));
    task.port.on('message', (batch: Batch) => {
      const reply = shard.handle(batch);
      task.port.postMessage(reply, [reply.buffer]);
    });
  } else if (attached) {
    await runControlTask(attached, task);
  } else {
    throw new Error('the worker was replaced, and has lost its shard');
  }
}
