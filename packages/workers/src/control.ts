import type { ReceiverCommand } from './coordinator/commands.js';
import type { Behaviour } from './device/behaviour.js';
import type { ModelSpec } from './protocol/commands.js';
import { recover, type History } from './recovery/recover.js';
import type { Shard } from './shard.js';

/** The slow and rare work of a shard. In a worker each is a piscina task; the data has a port of its own. */
export type ControlTask =
  | { readonly type: 'load-model'; readonly model: ModelSpec }
  | { readonly type: 'load-behaviour'; readonly url: string }
  /** `receivers` brings back those that the lost worker's own coordinator had. */
  | { readonly type: 'recover'; readonly history: History; readonly receivers: readonly ReceiverCommand[] };

export async function runControlTask(shard: Shard, task: ControlTask): Promise<void> {
  switch (task.type) {
    case 'load-model':
      shard.addModel(task.model);
      break;
    case 'load-behaviour':
      shard.addBehaviour(task.url, await importBehaviour(task.url));
      break;
    case 'recover':
      recover(shard, task.history);
  }
}

async function importBehaviour(url: string): Promise<Behaviour> {
  const module = (await import(url)) as { default?: unknown };
  if (typeof module.default !== 'function')
    throw new TypeError(`${url} has no function as its default export`);
  return module.default as Behaviour;
}
