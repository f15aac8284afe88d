import type { Endpoint } from '@yangcast/common';
import type { PublisherStats } from '@yangcast/engine';
import type { ReceiverStats } from '@yangcast/transport-udp';
import type { Option } from 'commander';
import { serveHttp, type HttpServer } from '../http-server.js';
import { flag, listenAddress } from './flag-values.js';

interface Metric<Stats> {
  /** One that ends in `_total` is a counter. */
  readonly name: string;
  readonly help: string;
  readonly label?: string;
  /** A number, or numbers by the label's value. */
  readonly read: (stats: Stats) => number | object;
}

export const PUBLISHER_METRICS: readonly Metric<PublisherStats>[] = [
  { name: 'devices', help: 'Devices that are up.', read: (stats) => stats.devices },
  { name: 'receivers', help: 'Receivers of subscriptions.', read: (stats) => stats.receivers },
  { name: 'generated_messages_total', help: 'Messages made or due.', read: (stats) => stats.generated },
  { name: 'sent_messages_total', help: 'Messages handed to a transport.', read: (stats) => stats.sent },
  { name: 'sent_bytes_total', help: 'Payload of the sent messages.', read: (stats) => stats.bytes },
  { name: 'sent_datagrams_total', help: 'UDP-notif datagrams.', read: ({ udp }) => udp?.datagrams ?? 0 },
  {
    name: 'dropped_messages_total',
    help: 'Messages not sent.',
    label: 'cause',
    read: (stats) => stats.dropped,
  },
  {
    name: 'injected_faults_total',
    help: 'Messages hit by a wire fault.',
    label: 'kind',
    read: ({ udp }) => udp?.faults ?? {},
  },
  {
    name: 'suspensions_total',
    help: 'Times that a receiver was suspended.',
    read: (stats) => stats.suspensions,
  },
  { name: 'queued_messages', help: 'Messages that wait to be sent.', read: (stats) => stats.queuedMessages },
  { name: 'queued_bytes', help: 'Bytes that wait to be sent.', read: (stats) => stats.queuedBytes },
  {
    name: 'send_delay_seconds_total',
    help: 'From event time to sending, summed over messages.',
    read: (stats) => stats.delayMs / 1000,
  },
  {
    name: 'periodic_updates_total',
    help: 'Periodic updates made.',
    label: 'shard',
    read: ({ shards }) => shards.map((shard) => shard.periodicUpdates),
  },
  {
    name: 'lateness_seconds_total',
    help: 'From due time to making, summed over periodic updates.',
    label: 'shard',
    read: ({ shards }) => shards.map((shard) => shard.latenessMs / 1000),
  },
  {
    name: 'shard_load_ratio',
    help: 'Share of its time that a shard has worked.',
    label: 'shard',
    read: ({ shards }) => shards.map((shard) => shard.load),
  },
  {
    name: 'shard_restarts_total',
    help: 'Workers that were replaced.',
    label: 'shard',
    read: ({ shards }) => shards.map((shard) => shard.restarts),
  },
];

export const RECEIVER_METRICS: readonly Metric<ReceiverStats>[] = [
  { name: 'received_messages_total', help: 'Messages that came whole.', read: (stats) => stats.messages },
  { name: 'received_bytes_total', help: 'Their payload.', read: (stats) => stats.bytes },
  { name: 'missing_messages', help: 'Messages in gaps.', read: (stats) => stats.missing },
  { name: 'socket_drops_total', help: "The kernel's drops.", read: (stats) => stats.socketDrops ?? 0 },
];

export function metricsFlag(): Option {
  return flag('--metrics <[host:]port>', 'serve Prometheus metrics at /metrics', listenAddress(1));
}

/** Serves `/metrics`. The figures are read when they are asked for, so they cost nothing in between. */
export async function serveMetrics<Stats>(
  endpoint: Endpoint,
  metrics: readonly Metric<Stats>[],
  readStats: () => Stats | undefined,
): Promise<HttpServer> {
  const { Counter, Gauge, Registry, collectDefaultMetrics } = await import('prom-client');
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const instruments = metrics.map(({ name, help, label, read }) => {
    const options = {
      name: `yangcast_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [registry],
    };
    return { label, read, instrument: name.endsWith('_total') ? new Counter(options) : new Gauge(options) };
  });

  function update(stats: Stats): void {
    for (const { label = '', read, instrument } of instruments) {
      const value = read(stats);
      instrument.reset();
      if (typeof value === 'number') instrument.inc(Math.max(value, 0));
      else
        for (const [key, each] of Object.entries(value))
          instrument.inc({ [label]: key }, Math.max(Number(each), 0));
    }
  }

  return serveHttp('metrics', endpoint, (request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end('Try /metrics\n');
    const stats = readStats();
    if (stats) update(stats);
    registry.metrics().then(
      (text) => response.writeHead(200, { 'content-type': registry.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
}
