import { OptionError, parseDuration, VirtualClock } from '@yangcast/engine';
import { LATEST_TIME, parseTime } from '../../scenario/values.js';
import type { Control, Peer } from '../control.js';
import { duration, method, number, record, required, type Type } from '../method.js';

const moment: Type<number | string> = { schema: { type: ['number', 'string'] } };
const TIMES = required(
  record({ now: number, deadline: { schema: { type: ['number', 'null'] } } }),
  '`now`, and the `deadline` at which something is next due or null, in milliseconds since 1970.',
);

/** The clock of `drive --clock virtual`, for the caller on stdin. */
function ownClock({ run }: Control, { output }: Peer): VirtualClock {
  const { publisherClock } = run.parts.clock;
  if (output && publisherClock instanceof VirtualClock) return publisherClock;
  throw new OptionError('time is yours to move only on the stdin of yangcast drive --clock virtual');
}

async function advanceTo(time: number, clock: VirtualClock, { run }: Control): Promise<object> {
  const { player, stopper } = run.parts;
  const start = clock.now() - player.elapsed;
  if (time < clock.now())
    throw new OptionError(`the clock is at ${clock.now()} and cannot go back to ${time}`);
  if (time >= LATEST_TIME) throw new OptionError(`the clock cannot go past the year 2105`);
  if (await player.playUntil(time - start)) stopper.abort();
  await clock.advance(0);
  return { now: clock.now(), deadline: Math.min(clock.deadline, start + player.nextStepTime) };
}

export const TIME_METHODS = {
  advance: method({
    summary: 'Moves the virtual clock forward, and answers when all that is due by then has been done.',
    params: { by: required(duration, 'How far.') },
    result: TIMES,
    call({ by }, control, peer) {
      const clock = ownClock(control, peer);
      return advanceTo(clock.now() + parseDuration(by, 'by'), clock, control);
    },
  }),
  advanceTo: method({
    summary: 'Moves the virtual clock to a time, as `advance` does.',
    params: { time: required(moment, 'Milliseconds since 1970, or a date and time with its zone.') },
    result: TIMES,
    call: ({ time }, control, peer) =>
      advanceTo(typeof time === 'string' ? parseTime(time, 'time') : time, ownClock(control, peer), control),
  }),
  deadline: method({
    summary: 'Does what is due now, and tells when the virtual clock must next move.',
    kind: 'read',
    params: {},
    result: TIMES,
    call(_, control, peer) {
      const clock = ownClock(control, peer);
      return advanceTo(clock.now(), clock, control);
    },
  }),
  flush: method({
    summary: 'Answers when all that is due has been sent.',
    kind: 'read',
    params: {},
    async call(_, { publisher }, { output }) {
      await publisher.flush();
      await output?.catchUp(publisher);
    },
  }),
};
