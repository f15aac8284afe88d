import type { DataTree, Encoding } from '@yangcast/engine';

/** A configured subscription, but for its id and receiver. */
export type Terms = Readonly<Record<string, unknown>>;

export interface Destination {
  readonly port: number;
  readonly segmentSize?: number;
}

const ENCODINGS: Readonly<Record<Encoding, string>> = {
  json: 'ietf-subscribed-notifications:encode-json',
  xml: 'ietf-subscribed-notifications:encode-xml',
  cbor: 'ietf-udp-notif-transport:encode-cbor',
};

function selecting(xpath: string): Terms {
  return {
    'ietf-yang-push:datastore': 'ietf-datastores:operational',
    'ietf-yang-push:datastore-xpath-filter': xpath,
  };
}

export function periodic(xpath: string, periodMs: number, encoding: Encoding): Terms {
  const policy = { period: periodMs / 10 };
  return { ...selecting(xpath), encoding: ENCODINGS[encoding], 'ietf-yang-push:periodic': policy };
}

export function onChange(xpath: string, { sync = false } = {}): Terms {
  const policy = { 'dampening-period': 0, 'sync-on-start': sync };
  return { ...selecting(xpath), 'ietf-yang-push:on-change': policy };
}

/** Subscriptions with rising ids, all to one port on loopback. */
export function configFor({ port, segmentSize }: Destination, all: readonly Terms[], firstId = 1): DataTree {
  const name = `port-${port}`;
  const udp = { 'remote-address': '127.0.0.1', 'remote-port': port, 'max-segment-size': segmentSize };
  const receivers = { receiver: [{ name, 'ietf-subscribed-notif-receivers:receiver-instance-ref': name }] };
  return {
    'ietf-subscribed-notifications:subscriptions': {
      'ietf-subscribed-notif-receivers:receiver-instances': {
        'receiver-instance': [{ name, 'ietf-udp-notif-transport:udp-notif-receiver': udp }],
      },
      subscription: all.map((terms, index) => ({ id: firstId + index, ...terms, receivers })),
    },
  };
}
