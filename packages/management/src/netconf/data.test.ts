import { describe, expect, it } from 'vitest';
import { lab, LAB, NACM } from '../testing/lab.js';
import { connect, DS, textOf, yang } from '../testing/netconf-client.js';
import { parseXml } from '@yangcast/yang';

const box = (content: string) => `<box xmlns="urn:test:lab">${content}</box>`;
const dataOf = (reply: string) =>
  /<data[^>]*>(.*)<\/data>/s.exec(reply)?.[1]?.replaceAll(' xmlns="urn:test:lab"', '');
const getData = (datastore: string, more: string) =>
  `<get-data ${yang('ietf-netconf-nmda')}><datastore ${DS}>ds:${datastore}</datastore>${more}</get-data>`;

async function session() {
  const served = await lab({}, { data: { 'lab:box': { temperature: 20 } } });
  return { ...served, ...(await connect(served.port)) };
}

describe('retrieval', () => {
  it('follows subtree filters, with or without namespaces, and XPath', async () => {
    const { rpc } = await session();
    const label = '<box><label>one</label></box>';
    for (const filter of [
      `<filter>${box('<label/>')}</filter>`,
      '<filter type="subtree"><box><label/></box></filter>',
      '<filter xmlns=""><box><label/></box></filter>',
      '<filter type="xpath" xmlns:l="urn:test:lab" select="/l:box/l:label"/>',
    ])
      expect(dataOf(await rpc(`<get>${filter}</get>`)), filter).toBe(label);
  });

  it('selects nothing for the parts of a filter that the device lacks', async () => {
    const { rpc } = await session();
    const get = async (filter: string) => dataOf(await rpc(`<get><filter>${filter}</filter></get>`));
    expect(await get('')).toBe('');
    expect(await get(box('<colour/>'))).toBe('');
    expect(await get(box('<colour>red</colour><label/>'))).toBe('');
    expect(await get(`<other xmlns="urn:other"/>${box('<colour/><label/>')}`)).toBe(
      '<box><label>one</label></box>',
    );
    expect(await get(box('<port><name>a/1</name><colour/></port>'))).toBe(
      '<box><port><name>a/1</name></port></box>',
    );
  });

  it('keeps state out of get-config, and applies the options of get-data', async () => {
    const { rpc } = await session();
    const filter = `<subtree-filter>${box('')}</subtree-filter>`;
    expect(await rpc('<get-config><source><running/></source></get-config>')).not.toContain('temperature');
    expect(dataOf(await rpc(getData('operational', `${filter}<config-filter>false</config-filter>`)))).toBe(
      '<box><temperature>20</temperature></box>',
    );
    expect(dataOf(await rpc(getData('intended', `${filter}<max-depth>2</max-depth>`)))).toBe(
      '<box><label>one</label><port><name>a/1</name></port></box>',
    );
    expect(textOf(await rpc(getData('startup', '')), 'error-message')).toContain("not 'startup'");
  });

  it('serves the exact text of each module that it lists', async () => {
    const { rpc } = await session();
    const getSchema = (content: string) =>
      rpc(`<get-schema ${yang('ietf-netconf-monitoring')}>${content}</get-schema>`);
    const listed = await rpc('<get><filter><netconf-state><schemas/></netconf-state></filter></get>');
    expect(listed).toContain('<identifier>lab</identifier><version>2026-01-01</version>');
    expect(await getSchema('<identifier>notifications</identifier>')).toMatch(/rpc "?create-subscription/);
    const reply = await getSchema('<identifier>lab</identifier><format>yang</format>');
    expect(parseXml(reply).children[0]!.text).toBe(LAB);
    expect(await getSchema('<identifier>lab</identifier><version>1999-01-01</version>')).toContain(
      'no module lab@1999',
    );
  });
});

describe('edit-config', () => {
  it('applies operations at any depth, in document order', async () => {
    const { edit, running } = await session();
    const reply = await edit(
      box(`<label nc:operation="delete"/>
        <port><name>a/1</name><queue nc:operation="remove"/><mtu>9000</mtu></port>
        <port nc:operation="create"><mtu>1</mtu><name>b,&amp;</name></port>`),
    );
    expect(reply).toContain('<ok/>');
    expect(await running()).toEqual({
      port: [
        { name: 'a/1', mtu: 9000 },
        { name: 'b,&', mtu: 1 },
      ],
    });
    await edit(
      box(
        '<port operation="replace"><name>a/1</name></port><port nc:operation="delete"><name>b,&amp;</name></port>',
      ),
    );
    expect(await running()).toEqual({ port: [{ name: 'a/1' }] });
  });

  it('places the entries of user-ordered lists', async () => {
    const { edit, running } = await session();
    const y = 'xmlns:y="urn:ietf:params:xml:ns:yang:1" xmlns:l="urn:test:lab"';
    await edit(
      box(`<port ${y} y:insert="first"><name>z</name></port>
        <port ${y} y:insert="before" y:key="[l:name='a/1']"><name>m</name></port>
        <resolver>1</resolver><resolver>3</resolver><resolver ${y} y:insert="after" y:value="1">2</resolver>`),
    );
    const { port, resolver } = await running();
    expect([port.map(({ name }: any) => name), resolver]).toEqual([
      ['z', 'm', 'a/1'],
      ['1', '2', '3'],
    ]);
  });

  it('heeds default-operation, as do edit-data and copy-config', async () => {
    const { edit, rpc, running } = await session();
    const none = '<default-operation>none</default-operation>';
    const setMtu = (name: string) =>
      box(`<label>no</label><port><name>${name}</name><mtu nc:operation="merge">7</mtu></port>`);
    expect(textOf(await edit(setMtu('b'), none), 'error-tag')).toBe('data-missing');
    await edit(setMtu('a/1'), none);
    expect(await running()).toMatchObject({ label: 'one', port: [{ mtu: 7 }] });
    await rpc(`<edit-data ${yang('ietf-netconf-nmda')}><datastore ${DS}>ds:running</datastore>
      <default-operation>replace</default-operation><config><box><secret>s</secret></box></config></edit-data>`);
    expect(await running()).toEqual({ secret: 's' });
    await rpc(
      `<copy-config><target><running/></target><source><config>${box('<label>c</label>')}</config></source></copy-config>`,
    );
    expect(await running()).toEqual({ label: 'c' });
  });

  it('changes nothing when a part is refused, and names the node', async () => {
    const { edit, running } = await session();
    const before = await running();
    for (const [content, tag, named] of [
      [
        '<port nc:operation="create"><name>a/1</name></port>',
        'data-exists',
        "/lab:box/lab:port[lab:name='a/1']",
      ],
      [
        '<port><name>b</name><mtu nc:operation="merge">x</mtu></port>',
        'invalid-value',
        '/lab:box/port=b/mtu',
      ],
      ['<port nc:operation="delete"><mtu>1</mtu></port>', 'missing-element', "key 'name'"],
      ['<colour nc:operation="delete"/>', 'unknown-element', 'colour'],
      ['<temperature>1</temperature>', 'invalid-value', 'temperature'],
      ['<secret nc:operation="erase"/>', 'bad-attribute', '<bad-element>secret'],
    ]) {
      const reply = await edit(box(`<label>two</label>${content}`));
      expect(textOf(reply, 'error-tag'), content).toBe(tag);
      expect(reply).toContain(named);
    }
    expect(await running()).toEqual(before);
  });

  it('keeps text as text, both ways', async () => {
    const { edit, rpc, running } = await session();
    await edit(box('<label> &lt;/label>]]&gt;]]&gt;&#13;\né\n</label>'));
    const label = ' </label>]]>]]>\r\né\n';
    expect((await running()).label).toBe(label);
    const reply = parseXml(await rpc('<get><filter><box><label/></box></filter></get>'));
    expect(reply.children[0]!.children[0]!.children[0]!.text).toBe(label);
  });
});

describe('access control', () => {
  it('applies to the user who logged in', async () => {
    const { port, router } = await lab();
    await router.configure({ ...NACM, 'lab:box': { secret: 'hush' } });
    const [ops, guest] = [await connect(port), await connect(port, { username: 'guest' })];
    expect(await ops.rpc('<get/>')).toContain('hush');
    expect(await guest.rpc('<get/>')).not.toContain('hush');
    expect(textOf(await guest.edit(box('<label>x</label>')), 'error-tag')).toBe('access-denied');
    const kill = `<kill-session><session-id>${ops.id}</session-id></kill-session>`;
    expect(textOf(await guest.rpc(kill), 'error-tag')).toBe('access-denied');
  });
});
