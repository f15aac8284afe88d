import type { Wish } from './wish.js';

/** Leaves that tell when the counters last began at zero. */
const START =
  /discontinuity|last-?(?:counters?-)?clear|clear(?:ed)?-time|boot|(?:counters?|stat\w*)-(?:reset|clear)|last-booted/;

/** Milliseconds since the epoch, in whole seconds: the device's start, or a moment since. */
export function momentOf({ subject, now, uptime, index, dice }: Wish): number {
  const isStart = START.test(subject.slice(subject.indexOf('/')));
  const ago = isStart ? uptime : (60 * index + dice.integer(1, 59)) % uptime;
  return (Math.floor(now / 1000) - ago) * 1000;
}

/** `Y` to `s` stand for the fields. */
function written(format: string): (wish: Wish) => string {
  return (wish) => {
    // Dates that have to differ lie a day apart.
    const days = wish.distinct && !format.includes('h') ? wish.index : 0;
    const date = new Date(momentOf(wish) - days * 86_400_000);
    // A pattern does not say whether the day or the month comes first, so both readings have to be real.
    if (/^D/.test(format)) date.setUTCDate(Math.min(date.getUTCDate(), 12));
    const fields = date.toISOString().split(/\D/);
    return format.replace(/[YMDhms]/g, (letter) => fields['YMDhms'.indexOf(letter)] ?? '');
  };
}

const DAYS = ['Y-M-D', 'Y/M/D', 'D/M/Y', 'D-M-Y'];
const STAMPS = [
  ...['Z', '', '+00:00', '.000Z', '.000', '.000+00:00', 'Z+00:00'].map((zone) => `Y-M-DTh:m:s${zone}`),
  ...DAYS.flatMap((day) => [`${day} h:m:s`, `${day},h:m:s`, `${day} h:m`]),
  'Y-M-DTh:m',
];

/** RFC 3339 first, and then the formats that vendors' patterns spell. */
export const TIMES = [...STAMPS, 'h:m:s', 'h:m'].map(written);
export const DATES = [...DAYS, 'Y-M-DZ'].map(written);
/** Only a leaf's name can tell these from any other digits. */
export const BARE_TIMES = ['YMDhms', 'YMDhmsZ', 'YMDThmsZ', 'YMD'].map(written);
