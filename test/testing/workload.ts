import type { Device } from '@yangcast/engine';
import { box, LABEL } from './rig.js';

/** One call of any kind that writes to the lab module. Some are refused, by design. */
export function randomWrite(random: (bound: number) => number): (device: Device) => unknown {
  const number = random(1_000_000);
  const port = `/lab:box/port=p${random(12)}`;
  const [rule, other, resolver] = [`r${random(6)}`, `r${random(6)}`, `dns${random(4)}`];
  const rulePath = `/lab:box/rule=${rule}`;
  const place = random(2)
    ? ({ where: 'first' } as const)
    : ({ where: 'after', point: `/lab:box/rule=${other}` } as const);
  const writes: ((device: Device) => unknown)[] = [
    (device) => device.set(`${port}/speed`, String(number)),
    (device) => device.set(`${port}/up`, number % 2 === 0),
    (device) => device.set(`${port}/vlan=${number % 3},a%2Fb/note`, `é${number}`),
    (device) => device.set(`${port}/counters/octets`, String(2n ** 64n - 1n - BigInt(number))),
    (device) => device.set(`${port}/counters/errors`, number),
    (device) => device.delete(port),
    (device) => device.set(LABEL, `label ${number}`),
    (device) => device.merge('/lab:box', { tag: [`t${number % 5}`], extra: { 'lab:n': number } }),
    (device) => device.merge('/lab:box/log', { line: [{ text: `line ${number}` }], hop: [number % 9] }),
    (device) => device.delete('/lab:box/log'),
    (device) => device.configure(box({ secret: `s${number}` })),
    (device) =>
      device.edit([
        { operation: 'merge', target: LABEL, value: `before ${rule}` },
        { operation: 'insert', target: rulePath, value: { name: rule, action: `a${number}` }, ...place },
      ]),
    (device) => device.edit([{ operation: 'move', target: rulePath, ...place }]),
    (device) => device.edit([{ operation: 'delete', target: rulePath }]),
    (device) =>
      device.edit([
        { operation: 'remove', target: `/lab:box/resolver=${resolver}` },
        { operation: 'insert', target: `/lab:box/resolver=${resolver}`, value: resolver, where: 'first' },
      ]),
  ];
  return writes[random(writes.length)]!;
}

/** Whether the call was accepted. Any failure but a refusal of the data is passed on. */
export function accepted(result: unknown) {
  return Promise.resolve(result).then(
    () => true,
    (error: unknown) => {
      if ((error as Error).name === 'DataError') return false;
      throw error;
    },
  );
}
