import {
  DataError,
  formatPath,
  parsePath,
  parseTree,
  treeToJson,
  type DataObject,
  type InnerNode,
  type InstancePath,
  type JsonObject,
  type Schema,
} from '@yangcast/yang';
import type { JsonText, LogState, StreamSpec } from '../protocol/commands.js';

export const NETCONF_STREAM = 'NETCONF';

/** One instance of a YANG notification. */
export interface EventContent {
  readonly path: InstancePath;
  readonly data: DataObject;
  /** For a netconf-config-change: the target of each edit that it lists. A checkpoint or an upgrade loses them. */
  readonly targets?: readonly InstancePath[] | undefined;
}

export interface EventRecord extends EventContent {
  readonly time: number;
  /** Counts the events of a device, from 1. */
  readonly serial: number;
}

export interface SavedStream extends LogState {
  readonly spec: StreamSpec;
  readonly events: readonly (readonly [time: number, serial: number, path: string, value: JsonText])[];
}

const RESERVED_MODULES = ['ietf-subscribed-notifications', 'ietf-yang-push'];

export function checkEvent(schema: Schema, pathText: string, value: unknown): EventContent {
  const path = parsePath(schema, pathText);
  const { node } = path;
  if (node.kind !== 'notification')
    throw new DataError('invalid-value', 'this is not a notification', pathText);
  if (RESERVED_MODULES.includes(node.module.name)) {
    throw new DataError(
      'invalid-value',
      'only the publisher sends this notification (RFC 8639 §2.7)',
      pathText,
    );
  }
  return { path, data: parseTree(node, value, { at: pathText }) };
}

/** An event stream of one device, with its replay log (RFC 8639 §2.1). */
export class EventStream implements LogState {
  agedAt: number | undefined = undefined;
  private readonly ring: EventRecord[] = [];
  private oldest = 0;

  constructor(
    readonly spec: StreamSpec,
    readonly createdAt: number,
  ) {}

  /** An event that the schema no longer accepts ages out, and takes the older ones with it. */
  static restore(schema: Schema, saved: SavedStream): EventStream {
    const stream = new EventStream(saved.spec, saved.createdAt);
    stream.agedAt = saved.agedAt;
    for (const [time, serial, path, value] of saved.events) {
      try {
        stream.log({ ...checkEvent(schema, path, JSON.parse(value)), time, serial });
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        stream.ring.length = 0;
        stream.agedAt = time;
      }
    }
    return stream;
  }

  /** The logged events, oldest first. */
  get events(): EventRecord[] {
    return [...this.ring.slice(this.oldest), ...this.ring.slice(0, this.oldest)];
  }

  log(record: EventRecord): void {
    if (this.ring.length < this.spec.logSize) {
      this.ring.push(record);
    } else if (this.spec.logSize > 0) {
      this.agedAt = this.ring[this.oldest]?.time;
      this.ring[this.oldest] = record;
      this.oldest = (this.oldest + 1) % this.ring.length;
    }
  }

  /** The stream as it is now, to be converted later. */
  save(): () => SavedStream {
    const { spec, createdAt, agedAt, events } = this;
    return () => ({
      spec,
      createdAt,
      agedAt,
      events: events.map(({ time, serial, path, data }) => [
        time,
        serial,
        formatPath(path),
        JSON.stringify(treeToJson(path.node as InnerNode, data)),
      ]),
    });
  }

  /** The entry of /streams/stream. */
  state(dateAndTime: (time: number) => string): JsonObject {
    const { name, description, logSize } = this.spec;
    return {
      name,
      ...(description !== undefined && { description }),
      ...(logSize > 0 && {
        'replay-support': [null],
        'replay-log-creation-time': dateAndTime(this.createdAt),
      }),
      ...(this.agedAt !== undefined && { 'replay-log-aged-time': dateAndTime(this.agedAt) }),
    };
  }
}
