import { createPublisher, VirtualClock } from 'yangcast';
import { EVENTS, FLOW, LINKS, ROUTERS, shortestPath } from './network.js';

const START = Date.parse('2026-01-01T00:00:00Z');
const INTERFACES = '/ietf-interfaces:interfaces/interface';

const clock = new VirtualClock(START);
const publisher = await createPublisher({ clock, pool: { workers: 0 } });

/** Each link has a port at both of its ends, named after the neighbour. */
const portsOf = ({ ends: [left, right] }) => [
  { router: left, neighbour: right, path: `${INTERFACES}=to-${right}` },
  { router: right, neighbour: left, path: `${INTERFACES}=to-${left}` },
];

/** Writes the whole state of the network. Only what differs is published. */
function mirror() {
  const route = shortestPath();
  for (const link of LINKS) {
    for (const { router, neighbour, path } of portsOf(link)) {
      const device = publisher.device(router);
      const carriesFlow = route.includes(router) && route[route.indexOf(router) + 1] === neighbour;
      device.merge(path, { type: 'iana-if-type:ethernetCsmacd', 'oper-status': link.up ? 'up' : 'down' });
      device.setRate(`${path}/statistics/out-octets`, carriesFlow ? FLOW.bytesPerSecond : 0);
    }
  }
}

/** Stands in for a collector. */
async function print(subscription, describe) {
  for await (const { eventTime, ...notification } of subscription) {
    for (const line of describe(notification)) console.log(`${eventTime.slice(11, 19)} ${line}`);
  }
}

function subscribe(router, filter, trigger) {
  return publisher
    .device(router)
    .openSession()
    .establish({
      'ietf-yang-push:datastore': 'ietf-datastores:operational',
      'ietf-yang-push:datastore-xpath-filter': filter,
      ...trigger,
    });
}

for (const name of ROUTERS) await publisher.addDevice({ name });
mirror();

for (const router of ROUTERS) {
  const onChange = { 'ietf-yang-push:on-change': { 'sync-on-start': false } };
  void print(await subscribe(router, `${INTERFACES}/oper-status`, onChange), (notification) => {
    const edits = notification['ietf-yang-push:push-change-update']?.['datastore-changes']['yang-patch'].edit;
    return (edits ?? []).map(({ target, value }) => `${router} ${target} ${Object.values(value)}`);
  });
}

const halfHourly = { 'ietf-yang-push:periodic': { period: 180_000 } };
void print(await subscribe('a', `${INTERFACES}/statistics`, halfHourly), (notification) => {
  const contents = notification['ietf-yang-push:push-update']?.['datastore-contents'];
  const ports = contents?.['ietf-interfaces:interfaces'].interface ?? [];
  return ports.map(({ name, statistics }) => `a ${name} has sent ${statistics['out-octets']} octets`);
});

// The event loop. The publisher does all that is due on the way to each event, and nothing after it.
for (const { seconds, link, up } of EVENTS) {
  await clock.advanceTo(START + seconds * 1000);
  LINKS.find(({ name }) => name === link).up = up;
  mirror();
}
await clock.advanceTo(START + 3_600_000);
await publisher.close();
