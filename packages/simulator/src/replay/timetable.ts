import type { RecordedMessage, Recording } from './recording.js';

export interface Timing {
  readonly devices: number;
  /** 2 is twice as fast as the capture; Infinity waits for nothing. */
  readonly speed: number;
  /** How many times the capture is played; may be Infinity. */
  readonly repeat: number;
  /** The devices start evenly over so many milliseconds of the capture's time. */
  readonly spread: number;
}

interface Departure {
  /** Milliseconds from the start. */
  readonly due: number;
  readonly device: number;
  readonly message: RecordedMessage;
}

/** The pause before a capture of a single moment is played again. */
const DEFAULT_PAUSE = 1000;

/** Every message of every device, in the order of time to within a millisecond. Device d plays router d mod R. */
export function* timetable(recording: Recording, timing: Timing): Generator<Departure> {
  const { devices, speed, spread } = timing;
  const dueOf = ({ offset, device }: Turn): number => (offset + (spread * device) / devices) / speed;
  const upcoming = turnsOf(recording, timing.repeat);
  let next = upcoming.next();
  // The messages that some devices have sent and others not yet, oldest first.
  let open: Turn[] = [];
  while (!next.done || open.length > 0) {
    const earliest = open.reduce((least, turn) => Math.min(least, dueOf(turn)), Infinity);
    if (!next.done && next.value.offset / speed < earliest) {
      open.push(next.value);
      next = upcoming.next();
    } else {
      for (const turn of open) {
        for (; turn.device < devices && dueOf(turn) < earliest + 1; turn.device += recording.routers.length)
          yield { due: dueOf(turn), device: turn.device, message: turn.message };
      }
    }
    open = open.filter(({ device }) => device < devices);
  }
}

/** One playing of one message, and the next device to send it. */
interface Turn {
  readonly offset: number;
  readonly message: RecordedMessage;
  device: number;
}

function* turnsOf({ messages }: Recording, repeat: number): Generator<Turn, void> {
  const length = messages.at(-1)?.offset ?? 0;
  // The pause between two rounds is the mean one between two messages.
  const round = length + (length > 0 ? length / (messages.length - 1) : DEFAULT_PAUSE);
  for (let count = 0; count < repeat; count++) {
    for (const message of messages)
      yield { offset: count * round + message.offset, message, device: message.router.index };
  }
}
