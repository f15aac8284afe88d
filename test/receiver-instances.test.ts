import { describe, expect, it } from 'vitest';
import {
  BOX,
  configOf,
  lab,
  namedFilter,
  periodic,
  receivers,
  RUNNING,
  SN,
  SUBSCRIPTIONS,
} from './testing/lab.js';

const inJson = periodic(BOX);
const inXml = { ...inJson, encoding: 'encode-xml' };
const statesOf = async (router: any) =>
  (await router.get({ path: SUBSCRIPTIONS }))[`${SN}subscriptions`].subscription.map(
    (entry: any) => entry['configured-subscription-state'],
  );

describe('a receiver instance', () => {
  it("sends from its local-address, whatever the subscription's source-address", async () => {
    const config = configOf(
      [{ ...inJson, 'source-address': '127.0.0.9' }],
      {},
      { 'local-address': '127.0.0.7' },
    );
    const { wire } = await lab({ config });
    expect(wire.channels.map(({ options }) => options.localAddress)).toEqual(['127.0.0.7']);
  });

  it('refuses a second encoding, but can change to another as a whole', async () => {
    const { router } = await lab({ config: configOf([inJson, inJson, { ...inXml, ...receivers('b') }]) });
    await expect(router.configure(configOf([inXml]))).rejects.toThrow(/subscription=1: .*"a" gets JSON/);
    await expect(router.configure(configOf([{}, receivers('b')]))).rejects.toThrow('"b" gets XML');
    await router.configure(configOf([inXml, inXml]));
    expect(await statesOf(router)).toEqual(['valid', 'valid', 'valid']);
  });

  it('starts with two encodings, and serves the second once the first is gone', async () => {
    const { router, wire, publisher } = await lab({ config: configOf([inJson, inXml]) });
    await router.configure(namedFilter(BOX));
    await publisher.flush();
    expect(await statesOf(router)).toEqual(['valid', 'invalid']);
    expect(new Set(wire.sent.map(({ encoding }) => encoding))).toEqual(new Set(['json']));
    await router.edit([{ operation: 'delete', target: `${SUBSCRIPTIONS}/subscription=1` }], RUNNING);
    expect(await statesOf(router)).toEqual(['valid']);
  });
});

it('a named filter that cannot work is refused by its name', async () => {
  const { router } = await lab();
  await expect(router.configure(namedFilter(`${BOX}/port[`))).rejects.toThrow('selection-filter=f: ');
});
