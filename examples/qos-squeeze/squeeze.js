import { createPublisher, generateData, VirtualClock } from 'yangcast';

const SECONDS = 10;
const INTERFACES = '/ietf-interfaces:interfaces/interface';
const SUBSCRIPTIONS = [
  { name: 'status', filter: `${INTERFACES}/oper-status`, period: 100, dscp: 46 },
  { name: 'billing', filter: `${INTERFACES}/statistics`, period: 10, weighting: 75 },
  { name: 'graphs', filter: `${INTERFACES}/statistics`, period: 10, weighting: 25 },
];

const config = {
  'ietf-subscribed-notifications:subscriptions': {
    'ietf-subscribed-notif-receivers:receiver-instances': {
      'receiver-instance': [
        {
          name: 'collector',
          'ietf-udp-notif-transport:udp-notif-receiver': {
            'remote-address': '127.0.0.1',
            'remote-port': 10003,
          },
        },
      ],
    },
    subscription: SUBSCRIPTIONS.map(({ name, filter, period, ...qos }, index) => ({
      id: index + 1,
      'ietf-yang-push:datastore': 'ietf-datastores:operational',
      'ietf-yang-push:datastore-xpath-filter': filter,
      'ietf-yang-push:periodic': { period },
      ...qos,
      receivers: {
        receiver: [{ name, 'ietf-subscribed-notif-receivers:receiver-instance-ref': 'collector' }],
      },
    })),
  },
};

/** The ledger after some virtual seconds at one rate. No datagram leaves the process. */
async function runAt(rate) {
  const clock = new VirtualClock('2026-01-01T00:00:00Z');
  const publisher = await createPublisher({
    clock,
    pool: { workers: 0 },
    egress: { rate, receiverQueueBytes: 100_000 },
    udp: { sockets: 'none' },
  });
  const contents = generateData({}, { seed: 1, now: clock.now(), listSize: 24 });
  await publisher.addDevice({ name: 'r1', config, ...contents });
  await clock.advance(`${SECONDS}s`);
  const ledger = publisher.ledger();
  await publisher.close();
  return ledger;
}

const row = (...cells) => cells.map((cell) => String(cell).padStart(12)).join('');

console.log(row('rate', 'receiver', 'kbit/s', 'sent', 'dropped', 'suspensions'));
for (const rate of ['10mbit', '500kbit']) {
  for (const { receiver, bytes, sent, dropped, suspensions } of await runAt(rate)) {
    const lost = Object.values(dropped).reduce((sum, count) => sum + count, 0);
    console.log(row(rate, receiver, Math.round((8 * bytes) / 1000 / SECONDS), sent, lost, suspensions));
  }
}
