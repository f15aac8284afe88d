import { breakdown, count, counted, elapsed, scaled } from '../ledger/figures.js';
import { sumOf, type ReceiverReport, type RunReport, type Traffic } from '../ledger/report.js';

export const SOCKET_DROPS_ADVICE =
  "the kernel dropped datagrams at listen's socket: its buffer was full. Without root, Linux limits that buffer; " +
  'raise the limit with: sudo sysctl -w net.core.rmem_max=67108864. If drops remain, send less or use --no-json';

export function trafficText({ messages, datagrams, bytes }: Traffic): string {
  return `${counted(messages, 'message')} in ${counted(datagrams, 'datagram')}, ${counted(bytes, 'byte')}`;
}

export function runSummary(report: RunReport): string {
  const { sent, durationMs, dropped, faults, suspensions, series } = report;
  const time = `${elapsed(durationMs)}${report.clock === 'virtual' ? ' of virtual time' : ''}`;
  // What was sent while the fleet came up and went down is no part of the rate.
  const bytes = (series.at(-1)?.bytes ?? 0) - (series[0]?.bytes ?? 0);
  const sampledMs = durationMs - (series[0]?.timeMs ?? 0);
  const senders = new Set(report.publishers.map(({ device }) => device));
  const dynamic = report.subscriptions.reduce(
    (sum, row) => sum + (row.publisherId === undefined ? row.sent : 0),
    0,
  );
  // The samples count dynamic subscriptions too, so with those the rate would not be that of the datagrams.
  // They also count what the socket then refused.
  const known = sampledMs > 0 && dynamic === 0 && !report.publishers.some(({ mishaps }) => mishaps.unsent);
  const rate = known && sent.datagrams > 0 ? ` (${scaled((bytes * 8000) / sampledMs, 'bit/s')})` : '';
  return [
    `${report.transmitted ? 'Sent' : 'Recorded'} ${trafficText(sent)}, from ${counted(senders.size, 'device')} in ${time}${rate}`,
    dynamic > 0 && `Sent ${counted(dynamic, 'message')} to dynamic subscriptions`,
    sumOf(dropped) > 0 && `Dropped ${counted(sumOf(dropped), 'message')}: ${breakdown(dropped)}`,
    suspensions > 0 && `Suspended receivers ${counted(suspensions, 'time')}`,
    sumOf(faults) > 0 && `Injected faults: ${breakdown(faults)}`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function receiverSummary(report: ReceiverReport): string {
  const { missing, duplicates, reordered, incomplete, malformed, socketDrops, sources } = report;
  const troubles = Object.entries({
    'missing in gaps': missing,
    incomplete,
    duplicated: duplicates,
    reordered,
    malformed,
  })
    .map(([name, value]) => `${count(value)} ${name}`)
    .concat(socketDrops === null ? [] : `${count(socketDrops)} dropped by this socket`);
  const from = `${count(sources)} ${sources === 1 ? 'address' : 'addresses'}`;
  return `Received ${trafficText(report.received)}, from ${from}\n${troubles.join(', ')}`;
}
