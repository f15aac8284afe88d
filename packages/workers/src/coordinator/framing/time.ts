import { Token, type ByteWriter, type Syntax } from '@yangcast/yang';

/** A date-and-time in UTC, to the millisecond. */
export function formatTime(epochMs: number): string {
  return new Date(Math.floor(epochMs)).toISOString();
}

interface SpelledSecond {
  readonly second: number;
  readonly token: Token;
  /** Where the three digits of the milliseconds are. */
  readonly fractionAt: number;
}

/** A queue's messages are of several seconds, and observations are older than their messages. */
const SECONDS_KEPT = 16;
const ZERO = 0x30;

/** Writes times as `formatTime` spells them, but formats each second only once. */
export class TimeWriter {
  private readonly recent = new Array<SpelledSecond | undefined>(SECONDS_KEPT).fill(undefined);

  constructor(private readonly syntax: Syntax) {}

  write(out: ByteWriter, epochMs: number): void {
    const second = Math.floor(epochMs / 1000);
    const kept = this.recent[second & (SECONDS_KEPT - 1)];
    const { token, fractionAt } = kept?.second === second ? kept : this.spell(second);
    const at = out.length + fractionAt;
    const ms = (epochMs - second * 1000) | 0;
    out.token(token);
    out.bytes[at] = ZERO + ((ms / 100) | 0);
    out.bytes[at + 1] = ZERO + (((ms / 10) | 0) % 10);
    out.bytes[at + 2] = ZERO + (ms % 10);
  }

  private spell(second: number): SpelledSecond {
    const token = Token.written((out) => this.syntax.writeText(out, formatTime(second * 1000)));
    const fractionAt = token.bytes.lastIndexOf('.'.charCodeAt(0)) + 1;
    return (this.recent[second & (SECONDS_KEPT - 1)] = { second, token, fractionAt });
  }
}
