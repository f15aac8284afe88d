import { decodePayload, runScenario, UdpNotifReceiver } from 'yangcast';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('name the folder that holds the OpenConfig modules');

// The built-in receiver stands in for a collector. It keeps each router's latest update.
const latest = new Map();
const flaps = [];
const collector = await UdpNotifReceiver.listen({
  port: 0,
  onMessage(message) {
    const { hostname, contents } = decodePayload(message)['ietf-yp-notification:envelope'];
    const data = contents['ietf-yang-push:push-update']?.['datastore-contents'];
    if (data?.['openconfig-platform:components']) latest.set(hostname, data);
    if (contents['ietf-yang-push:push-change-update']) flaps.push(hostname);
  },
});

const report = await runScenario(
  {
    to: `127.0.0.1:${collector.port}`,
    clock: 'virtual',
    duration: '1m',
    seed: 1,
    groups: [
      {
        name: 'leaf',
        devices: 10,
        yang: {
          paths: [folder],
          modules: [
            'openconfig-interfaces',
            'openconfig-platform',
            'openconfig-platform-types',
            'openconfig-alarm-types',
          ],
        },
        interfaces: 4,
        listSize: 2,
        period: '30s',
        behaviours: [{ name: 'link-flaps', options: { interval: '20s' } }, { name: 'gauges' }],
      },
    ],
  },
  { onWarning: console.warn },
);
await collector.drain();
await collector.close();

console.log(
  `${report.devices} routers sent ${report.sent.messages} messages, ${flaps.length} of them for link flaps.`,
);
const data = latest.get('leaf-1');
for (const { name, state } of data['openconfig-interfaces:interfaces'].interface) {
  console.log(
    `leaf-1 ${name} is ${state['oper-status']} and has received ${state.counters['in-octets']} octets`,
  );
}
for (const { name, state } of data['openconfig-platform:components'].component) {
  console.log(`leaf-1 ${name} is at ${state.temperature.instant} °C`);
}
