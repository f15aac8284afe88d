import { onTestFinished } from 'vitest';
import { createPublisher, VirtualClock, type DeviceOptions, type PublisherOptions } from '../index.js';

export const SN = 'ietf-subscribed-notifications:';
export const YP = 'ietf-yang-push:';
export const START = Date.parse('2026-01-01T00:00:00Z');

export const LAB = `module lab {
  yang-version 1.1; namespace "urn:test:lab"; prefix lab;
  import ietf-yang-types { prefix yang; }
  revision 2026-01-01;
  identity medium; identity copper { base medium; } identity fibre { base medium; }
  container box {
    leaf label { type string; }
    leaf secret { type string; }
    leaf temperature { type int16; config false; }
    container alarm { presence "raised"; leaf level { type uint8; } }
    choice power { leaf mains { type empty; } container battery { leaf charge { type uint8; } } }
    leaf-list tag { type string; }
    leaf-list resolver { type string; ordered-by user; }
    list rule { key name; ordered-by user; leaf name { type string; } leaf action { type string; } }
    list port {
      key name;
      leaf name { type string; }
      leaf up { type boolean; }
      leaf speed { type uint64; }
      leaf medium { type identityref { base medium; } }
      container counters { config false; leaf octets { type yang:counter64; } leaf errors { type yang:counter32; } }
      list vlan { key "id kind"; leaf kind { type string; } leaf id { type uint16; } leaf note { type string; } }
      notification flap { leaf count { type uint8; } }
    }
    container log { config false; list line { leaf text { type string; } } leaf-list hop { type uint8; } }
    anydata extra;
  }
  notification door { leaf open { type boolean; } leaf note { type string; } }
}`;

export const OPERATIONAL = { [`${YP}datastore`]: 'ietf-datastores:operational' };

export const xpath = (filter: string) => ({ ...OPERATIONAL, [`${YP}datastore-xpath-filter`]: filter });
export const periodic = (filter: string, period = 100, more = {}) => ({
  ...xpath(filter),
  [`${YP}periodic`]: { period, ...more },
});
export const onChange = (filter: string, policy = {}) => ({ ...xpath(filter), [`${YP}on-change`]: policy });
export const at = (milliseconds: number) => new Date(START + milliseconds).toISOString();

export const receivers = (...names: string[]) => ({
  receivers: {
    receiver: names.map((name) => ({ name, 'ietf-subscribed-notif-receivers:receiver-instance-ref': name })),
  },
});

/** Subscriptions numbered from 1, by default to receiver `a` on port 1. Receiver `b` is on port 2. */
export function configOf(subscriptions: object[], more = {}, udp = {}) {
  const instance = (name: string, port: number) => ({
    name,
    'ietf-udp-notif-transport:udp-notif-receiver': {
      'remote-address': '127.0.0.1',
      'remote-port': port,
      ...udp,
    },
  });
  return {
    [`${SN}subscriptions`]: {
      'ietf-subscribed-notif-receivers:receiver-instances': {
        'receiver-instance': [instance('a', 1), instance('b', 2)],
      },
      subscription: subscriptions.map((subscription, index) => ({
        id: index + 1,
        ...receivers('a'),
        ...subscription,
      })),
      ...more,
    },
  };
}

/** A notification as `{ kind, time, ...its members }`, with the time in milliseconds from the start. */
export function flatten(json: any): any {
  const envelope = json['ietf-yp-notification:envelope'];
  const { eventTime, ...rest } = envelope
    ? { eventTime: envelope['event-time'], ...envelope.contents }
    : (json['ietf-notification:notification'] ?? json['ietf-restconf:notification'] ?? json);
  const [name, members] = Object.entries<any>(rest)[0]!;
  return { kind: name.split(':')[1], time: Date.parse(eventTime) - START, ...members };
}

export const kinds = (messages: any[]) => messages.map(({ kind }) => kind);
export const editsOf = (message: any) => message['datastore-changes']['yang-patch'].edit;
export const summary = (message: any) =>
  editsOf(message).map(({ operation, target }: any) => `${operation} ${target}`);

/** Keeps what it is given. */
export class MemoryTransport {
  features = { dscp: true, sourceInterface: true };
  sent: any[] = [];
  channels: any[] = [];
  up = true;

  open(options: any) {
    const channel = {
      options,
      up: this.up,
      closed: false,
      send: (
        parts: readonly Uint8Array[],
        encoding: string,
        dscp: number,
        _budget: number,
        subscription: number,
      ) => {
        this.sent.push({ payload: Buffer.concat(parts), encoding, dscp, subscription, ...options });
        return undefined;
      },
      close: () => (channel.closed = true),
    };
    this.channels.push(channel);
    return channel;
  }

  /** The JSON messages since the last call. */
  take(port?: number) {
    const taken = this.sent.filter(({ remotePort }) => port === undefined || remotePort === port);
    this.sent = this.sent.filter(({ remotePort }) => port !== undefined && remotePort !== port);
    return taken.map(({ payload }) => flatten(JSON.parse(payload.toString())));
  }
}

/** One device of the lab module under a virtual clock, closed when the test ends. */
export async function lab(device: Partial<DeviceOptions> = {}, options: PublisherOptions = {}) {
  const clock = new VirtualClock(START);
  const wire = new MemoryTransport();
  const warnings: string[] = [];
  const publisher = await createPublisher({
    yang: { texts: [LAB] },
    pool: { workers: 0 },
    egress: { rate: 'unlimited' },
    clock,
    transport: () => wire,
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  onTestFinished(() => publisher.close());
  const router = await publisher.addDevice({ name: 'r1', ...device });

  /** Establishes a subscription. `take` flushes, and gives what has arrived since the last call. */
  async function subscribe(input: object, session = router.openSession({ user: 'ops' })) {
    const subscription = await session.establish(input);
    const sink = {
      full: false,
      ended: false,
      messages: [] as Buffer[],
      write: (bytes: Uint8Array) => void sink.messages.push(Buffer.from(bytes)),
      end: () => void (sink.ended = true),
    };
    subscription.sendTo(sink);
    const take = async () => {
      await publisher.flush();
      return sink.messages.splice(0).map((bytes) => flatten(JSON.parse(bytes.toString())));
    };
    return { subscription, session, sink, take };
  }

  /** Flushes, and gives what has gone to a configured receiver since the last call. */
  async function sent(port?: number) {
    await publisher.flush();
    return wire.take(port);
  }

  return { clock, wire, warnings, publisher, router, subscribe, sent };
}
