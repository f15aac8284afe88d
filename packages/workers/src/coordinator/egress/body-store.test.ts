import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { BodyStore } from './body-store.js';
import { Message, type MessageFormat } from './message.js';

function sliced(store: BodyStore, whole: Buffer, sliceBytes: number) {
  const message = new Message('update', { subscriptionId: 1 } as MessageFormat, 0, []);
  for (; message.size < whole.length; message.size += sliceBytes)
    store.append(message, new Uint8Array(whole.subarray(message.size, message.size + sliceBytes)));
  return message;
}

const chunksOf = ({ body }: Message) =>
  body.map(({ buffer }) => buffer).filter((buffer) => buffer instanceof SharedArrayBuffer);

it.each([70_001, 1 << 16, 2_500_000])('keeps a long body whole, in slices of %d bytes', (sliceBytes) => {
  const store = new BodyStore(true);
  const [one, other] = [randomBytes(6e6), randomBytes(5e6)];
  const first = sliced(store, one, sliceBytes);
  const chunks = new Set(chunksOf(first));
  expect(chunks.size).toBe(4);
  expect(Buffer.concat(first.body).equals(one)).toBe(true);

  store.release(first);
  const second = sliced(store, other, sliceBytes);
  expect(chunksOf(second).map((chunk) => chunks.has(chunk))).toEqual([true, true, true]);
  expect(Buffer.concat(second.body).equals(other)).toBe(true);
});

it("gives other people's transports no shared memory", () => {
  expect(chunksOf(sliced(new BodyStore(), randomBytes(6e6), 1 << 16))).toEqual([]);
});
