// What changes.py does, with the library.
import { createPublisher } from 'yangcast';

const [to, count] = [process.argv[2], Number(process.argv[3])];
const names = Array.from({ length: 1000 }, (_, number) => `eth${number}`);
const paths = names.map((name) => `/ietf-interfaces:interfaces/interface=${name}/description`);
const data = { 'ietf-interfaces:interfaces': { interface: names.map((name) => ({ name })) } };

const publisher = await createPublisher();
const router = await publisher.addDevice({ name: 'r1', data });
await router.subscribe({ path: '/ietf-interfaces:interfaces', onChange: true, syncOnStart: false, to });
for (let change = 0; change < count; change++) {
  if (!router.set(paths[change % 1000], `#${change}`)) await router.ready();
}
await publisher.flush();
await publisher.close();
