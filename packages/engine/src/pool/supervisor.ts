import { asError } from '@yangcast/common';
import { assign, fromPromise, setup } from 'xstate';

const CRASH_WINDOW_MS = 60_000;

/** What the supervisor does to its shard. */
export interface Supervised {
  /** Starts a thread and brings it to where the last one was. */
  launch(): Promise<void>;
  /** The thread is ready for batches. */
  resume(): void;
  /** `crashes` counts those within the last minute. */
  giveUp(cause: Error, crashes: number): void;
  now(): number;
}

interface Input {
  readonly shard: Supervised;
  readonly maxRestarts: number;
}

interface Context extends Input {
  readonly crashTimes: readonly number[];
  readonly cause: Error | undefined;
}

function afterCrash({ shard, crashTimes }: Context, cause: unknown): Partial<Context> {
  const now = shard.now();
  return {
    crashTimes: [...crashTimes.filter((time) => now - time < CRASH_WINDOW_MS), now],
    cause: asError(cause),
  };
}

/** Restarts a shard that crashes, until it crashes too often. */
export const supervisor = setup({
  types: {
    input: {} as Input,
    context: {} as Context,
    events: {} as { type: 'crash'; cause: Error } | { type: 'stop' },
  },
  actors: { launch: fromPromise(({ input }: { input: Supervised }) => input.launch()) },
  guards: { mayRestart: ({ context }) => context.crashTimes.length <= context.maxRestarts },
}).createMachine({
  id: 'shard',
  context: ({ input }) => ({ ...input, crashTimes: [], cause: undefined }),
  initial: 'starting',
  on: { stop: '.stopped' },
  states: {
    starting: {
      invoke: {
        src: 'launch',
        input: ({ context }) => context.shard,
        onDone: 'running',
        onError: {
          target: 'failed',
          actions: assign(({ context, event }) => afterCrash(context, event.error)),
        },
      },
    },
    running: {
      entry: ({ context }) => context.shard.resume(),
      on: {
        crash: {
          target: 'crashed',
          actions: assign(({ context, event }) => afterCrash(context, event.cause)),
        },
      },
    },
    crashed: { always: [{ guard: 'mayRestart', target: 'restarting' }, { target: 'failed' }] },
    restarting: {
      invoke: {
        src: 'launch',
        input: ({ context }) => context.shard,
        onDone: 'running',
        onError: {
          target: 'crashed',
          actions: assign(({ context, event }) => afterCrash(context, event.error)),
        },
      },
    },
    failed: {
      type: 'final',
      entry: ({ context }) =>
        context.shard.giveUp(context.cause ?? new Error('no cause'), context.crashTimes.length),
    },
    stopped: { type: 'final' },
  },
});
