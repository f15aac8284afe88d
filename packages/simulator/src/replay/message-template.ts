import { decodePayload, type Encoding } from '@yangcast/transport-udp';
import { cborFields, encodeCborValue } from './cbor-fields.js';
import type { Field } from './fields.js';
import { encodeJsonValue, jsonFields } from './json-fields.js';

/** The values that replace those of a captured message. */
interface Stamp {
  /** The new event time, in milliseconds since the epoch. The message's other times keep their distance from it. */
  readonly time: number;
  readonly hostName: string;
  readonly sequenceNumber: number;
  publisherId(captured: number): number;
}

const DATE_AND_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.(\d+))?(?:Z|([+-])(\d\d):(\d\d))$/;

/** A captured message, cut around the values that change. All other bytes stay as they were. */
export class MessageTemplate {
  readonly fields: readonly Field[];
  private readonly eventTime: number;

  constructor(
    private readonly payload: Buffer,
    readonly encoding: Encoding,
  ) {
    this.fields = findFields(payload, encoding);
    this.eventTime = Date.parse(String(this.fields.find(({ kind }) => kind === 'event-time')?.value));
  }

  /** The parts of the new payload. */
  fill(stamp: Stamp): Uint8Array[] {
    const encode = this.encoding === 'cbor' ? encodeCborValue : encodeJsonValue;
    const parts: Uint8Array[] = [];
    let copied = 0;
    for (const field of this.fields) {
      const value = this.valueOf(field, stamp);
      if (value === undefined) continue;
      // Some routers put numbers in quotes.
      parts.push(
        this.payload.subarray(copied, field.start),
        encode(typeof field.value === 'string' ? String(value) : value),
      );
      copied = field.end;
    }
    parts.push(this.payload.subarray(copied));
    return parts;
  }

  private valueOf({ kind, value }: Field, stamp: Stamp): string | number | undefined {
    switch (kind) {
      case 'host-name':
        return stamp.hostName;
      case 'sequence-number':
        return stamp.sequenceNumber;
      case 'publisher-id':
        return stamp.publisherId(Number(value));
      default:
        return shifted(String(value), Math.floor(stamp.time) - this.eventTime);
    }
  }
}

/** None in a payload that cannot be read: a collector should get it as the router sent it. */
function findFields(payload: Buffer, encoding: Encoding): Field[] {
  if (encoding === 'xml') return [];
  try {
    decodePayload({ encoding, payload });
    return encoding === 'json' ? jsonFields(payload) : cborFields(payload);
  } catch {
    return [];
  }
}

/** Keeps the zone and the number of decimals. Undefined for what is no date-and-time. */
function shifted(text: string, milliseconds: number): string | undefined {
  const match = DATE_AND_TIME.exec(text);
  if (!match) return undefined;
  const [, decimals = '', sign = '+', hours = 0, minutes = 0] = match;
  const zone = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const local = new Date(Date.parse(text) + milliseconds + zone);
  if (!(local.getUTCFullYear() >= 0 && local.getUTCFullYear() <= 9999)) return undefined;
  const changed = 19 + (decimals === '' ? 0 : 1 + Math.min(3, decimals.length));
  return local.toISOString().slice(0, changed) + text.slice(changed);
}
