// The library's part in test_same_capture.py.
import { createPublisher, VirtualClock } from 'yangcast';

const [pcap, start, json] = process.argv.slice(2);
const path = '/ietf-interfaces:interfaces';
const eth0 = `${path}/interface=eth0`;
const to = '127.0.0.1:10003';

const clock = new VirtualClock(start);
const publisher = await createPublisher({ clock, udp: { pcap, sockets: 'none' } });
const template = await publisher.createTemplate({ data: JSON.parse(json) });
const r1 = await publisher.addDevice({ name: 'r1', template, address: '127.1.0.1' });
const behaviours = [{ name: 'link-flaps', options: { interval: '2s' } }];
const r2 = await publisher.addDevice({ name: 'r2', template, behaviours, seed: 7 });
const periodic = await r1.subscribe({ path, period: '1s', to: '127.0.0.1:10004', encoding: 'cbor' });
await r1.subscribe({ path, onChange: true, dampening: '100ms', to, dscp: 10 });
await r2.subscribe({ path, onChange: true, to, envelope: true });
r1.setRate(`${eth0}/statistics/in-octets`, 1000);
await clock.advance('2500ms');
r1.set(`${eth0}/speed`, '18446744073709551615');
r1.merge(eth0, { description: 'Zürich' });
await periodic.modify({ period: '3s' });
await clock.advance('20s');
await publisher.close();
