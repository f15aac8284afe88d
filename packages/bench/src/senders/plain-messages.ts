// The plain script's messages: objects through JSON.stringify. Whatever can be made once is made once.
import { descriptionFor, pickFor } from '../workloads/changes.js';
import { entriesOf, pathOf, type Interfaces } from '../workloads/interfaces.js';

let stampedAt = 0;
let stamp = '';

function eventTime(): string {
  const now = Date.now();
  if (now !== stampedAt) stamp = new Date((stampedAt = now)).toISOString();
  return stamp;
}

/** Gives the push-update of some seconds after the start. Only the counters are written anew. */
export function updateWriter(workload: Interfaces): (seconds: number) => string {
  // Parsing leaves the objects in the form that V8 reads fastest.
  const data = JSON.parse(JSON.stringify(workload.data)) as Interfaces['data'];
  const counters = entriesOf({ data }).flatMap((entry) => {
    const { statistics } = entry;
    return Object.entries(statistics).flatMap(([name, value]) => {
      const rate = workload.rates[`${pathOf(entry)}/statistics/${name}`];
      return rate ? [{ statistics, name, rate, base: Number(value), quoted: typeof value === 'string' }] : [];
    });
  });
  return (seconds) => {
    for (const { statistics, name, rate, base, quoted } of counters) {
      const value = base + Math.floor(rate * seconds);
      // RFC 7951 §6.1: 64-bit numbers are strings.
      statistics[name] = quoted ? String(value) : value % 2 ** 32;
    }
    return JSON.stringify({
      'ietf-notification:notification': {
        eventTime: eventTime(),
        'ietf-yang-push:push-update': { id: 1, 'datastore-contents': data },
      },
    });
  };
}

/** Makes the change with a sequence number, and gives its push-change-update. */
export function changeWriter(workload: Interfaces): (sequence: number) => string {
  const leaves = entriesOf(workload).map((entry) => ({ entry, target: `${pathOf(entry)}/description` }));
  return (sequence) => {
    const { entry, target } = pickFor(sequence, leaves);
    entry.description = descriptionFor(sequence);
    const value = { 'ietf-interfaces:description': entry.description };
    const edit = [{ 'edit-id': '1', operation: 'replace', target, value }];
    return JSON.stringify({
      'ietf-notification:notification': {
        eventTime: eventTime(),
        'ietf-yang-push:push-change-update': {
          id: 1,
          'datastore-changes': { 'yang-patch': { 'patch-id': String(sequence), edit } },
        },
      },
    });
  };
}
