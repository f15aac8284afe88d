import { describe, expect, it } from 'vitest';
import { lab, LAB, NACM } from '../testing/lab.js';
import { connect } from '../testing/netconf-client.js';
import { restconfClient } from '../testing/restconf-client.js';

const BOX = '/restconf/data/lab:box';
const PORT = `${BOX}/port=a%2F1`;
const AS_XML = { headers: { accept: 'application/yang-data+xml' } };
const patchAs = (format: string) => ({ headers: { 'content-type': `application/yang-patch+${format}` } });

async function served() {
  const all = await lab(
    { restconf: { port: 0 }, netconf: { port: 0 } },
    { data: { 'lab:box': { temperature: 20 } } },
  );
  return { ...all, ...restconfClient(all.management.restconfPort!) };
}

describe('RESTCONF retrieval', () => {
  it('lets a client discover the API, the capabilities and the modules', async () => {
    const { call } = await served();
    expect((await call('GET', '/.well-known/host-meta', undefined, { password: '' })).text).toContain(
      'href="/restconf"',
    );
    expect((await call('GET', '/restconf/')).json['ietf-restconf:restconf']['yang-library-version']).toBe(
      '2019-01-04',
    );
    expect((await call('GET', '/restconf/operations', undefined, AS_XML)).text).toContain(
      '<resync-subscription xmlns',
    );
    expect((await call('GET', '/restconf/data/ietf-restconf-monitoring:restconf-state')).text).toContain(
      'yang-patch:1.0',
    );
    expect((await call('OPTIONS', BOX)).headers.allow).toContain('PATCH');
    const getSchema = '/restconf/operations/ietf-netconf-monitoring:get-schema';
    const { json } = await call('POST', getSchema, { input: { identifier: 'lab' } });
    expect(json).toEqual({ 'ietf-netconf-monitoring:output': { data: LAB } });
    expect((await call('POST', getSchema, '<input><identifier>lab</identifier></input>')).text).toContain(
      'module lab {',
    );
  });

  it('gives the target under its own name, in JSON or XML', async () => {
    const { call } = await served();
    expect((await call('GET', PORT)).json).toEqual({
      'lab:port': [{ name: 'a/1', mtu: 1500, queue: { size: 4 } }],
    });
    expect((await call('GET', `${PORT}/mtu`, undefined, AS_XML)).text).toBe(
      '<mtu xmlns="urn:test:lab">1500</mtu>',
    );
    expect((await call('GET', '/restconf/data')).json['ietf-restconf:data']['lab:box'].temperature).toBe(20);
    expect((await call('HEAD', PORT)).status).toBe(200);
  });

  it('follows content, depth and the datastore', async () => {
    const { call } = await served();
    expect((await call('GET', '/restconf?depth=1')).json).toEqual({ 'ietf-restconf:restconf': {} });
    expect((await call('GET', '/restconf?depth=2')).text).toBe((await call('GET', '/restconf')).text);
    expect((await call('GET', `${BOX}?content=nonconfig`)).json).toEqual({ 'lab:box': { temperature: 20 } });
    expect((await call('GET', `${PORT}?depth=2`)).json['lab:port']).toEqual([
      { name: 'a/1', mtu: 1500, queue: {} },
    ]);
    expect((await call('GET', '/restconf/ds/ietf-datastores%3Arunning?depth=2')).json).toEqual({
      'ietf-restconf:data': { 'lab:box': {} },
    });
  });

  it('refuses with the status that fits', async () => {
    const { call } = await served();
    const statuses = [
      await call('GET', BOX, undefined, { password: 'wrong' }),
      await call('GET', `${BOX}/port=b`),
      await call('GET', `${BOX}/colour`),
      await call('GET', `${BOX}/port=%zz`),
      await call('GET', `${BOX}?fields=label`),
      await call('GET', BOX, undefined, { headers: { accept: 'text/html' } }),
      await call('PUT', `${BOX}/temperature`, { 'lab:temperature': 1 }),
      await call('PUT', '/restconf/ds/ietf-datastores:operational/lab:box', { 'lab:box': {} }),
      await call('PUT', BOX, {}, { headers: { 'content-type': 'text/plain' } }),
      await call('PUT', BOX, '<!DOCTYPE box [<!ENTITY a "b">]><box/>'),
      await call('PUT', `${BOX}/label`, { 'lab:secret': 'x' }),
    ].map(({ status }) => status);
    expect(statuses).toEqual([401, 404, 404, 400, 400, 406, 405, 405, 415, 400, 400]);
  });
});

describe('RESTCONF editing', () => {
  it('creates, replaces, merges and deletes', async () => {
    const { call, running } = await served();
    const created = await call('POST', `${BOX}?insert=first`, { 'lab:port': [{ name: 'é\r\n,' }] });
    expect([created.status, created.headers.location]).toEqual([201, `${BOX}/port=%C3%A9%0D%0A%2C`]);
    expect((await call('POST', BOX, { 'lab:port': [{ name: 'a/1' }] })).error).toMatchObject({
      'error-tag': 'data-exists',
      'error-path': "/lab:box/port[name='a/1']",
    });
    expect((await call('PUT', `${BOX}/secret`, '<secret xmlns="urn:test:lab">s</secret>')).status).toBe(201);
    expect((await call('PUT', PORT, { 'lab:port': [{ name: 'a/1', mtu: 9 }] })).status).toBe(204);
    expect(
      (await call('PATCH', '/restconf/data', '<data><box><resolver>r</resolver></box></data>')).status,
    ).toBe(204);
    expect((await call('PATCH', `${BOX}/port=b`, { 'lab:port': [{ name: 'b' }] })).status).toBe(404);
    expect((await call('DELETE', `${BOX}/label`)).status).toBe(204);
    for (const missing of ['label', 'port=b', 'resolver=q'])
      expect(await call('DELETE', `${BOX}/${missing}`)).toMatchObject({
        status: 404,
        error: { 'error-tag': 'data-missing' },
      });
    expect(await running()).toEqual({
      secret: 's',
      resolver: ['r'],
      port: [{ name: 'é\r\n,' }, { name: 'a/1', mtu: 9 }],
    });
  });

  it('configures an entry that only the operational datastore has', async () => {
    const { call, running, router } = await served();
    for (const name of ['b', 'c', 'd']) router.set(`/lab:box/port=${name}/mtu`, 1);
    const mtu = { 'lab:port': [{ name: 'b', mtu: 9 }] };
    expect((await call('DELETE', `${BOX}/port=b`)).error['error-message']).toBe(
      '/lab:box/port=b is not configured: it is only in the operational datastore',
    );
    const statuses = [
      await call('PATCH', '/restconf/ds/ietf-datastores:running/lab:box/port=b', mtu),
      await call('PATCH', `${BOX}/port=b`, mtu),
      await call('POST', `${BOX}/port=c`, { 'lab:queue': { size: 2 } }),
      await call('PUT', `${BOX}/port=d/mtu`, { 'lab:mtu': 3 }),
    ].map(({ status }) => status);
    expect(statuses).toEqual([404, 204, 201, 204]);
    expect((await running()).port.slice(1)).toEqual([
      { name: 'b', mtu: 9 },
      { name: 'c', queue: { size: 2 } },
      { name: 'd', mtu: 3 },
    ]);
  });

  it('deletes one entry at a time', async () => {
    const { call, running, router } = await served();
    await router.configure({ 'lab:box': { resolver: ['x', 'y'] } });
    const statuses = [];
    for (const target of ['port', 'resolver', 'resolver=x'])
      statuses.push((await call('DELETE', `${BOX}/${target}`)).status);
    expect(statuses).toEqual([400, 400, 204]);
    expect(await running()).toMatchObject({ resolver: ['y'], port: [{ name: 'a/1' }] });
  });

  it('applies a YANG Patch whole or not at all', async () => {
    const { call, running } = await served();
    const patch = async (...edit: object[]) => {
      const body = { 'ietf-yang-patch:yang-patch': { 'patch-id': 'p', edit } };
      const { status, json } = await call('PATCH', BOX, body, patchAs('json'));
      return { status, ...json['ietf-yang-patch:yang-patch-status'] };
    };
    const insert = {
      'edit-id': '1',
      operation: 'insert',
      target: '/port=z',
      where: 'before',
      point: '/port=a%2F1',
      value: { 'lab:port': [{ name: 'z' }] },
    };
    expect(await patch(insert, { 'edit-id': '2', operation: 'delete', target: '/secret' })).toMatchObject({
      status: 409,
      errors: { error: [{ 'error-tag': 'data-missing', 'error-path': '/lab:box/secret' }] },
    });
    expect(await patch(insert)).toEqual({ status: 200, 'patch-id': 'p', ok: [null] });
    const xml = `<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>&lt;</patch-id>
      <edit><edit-id>1</edit-id><operation>merge</operation><target>/</target>
      <value><port xmlns="urn:test:lab"><name>z</name><mtu>5</mtu></port></value></edit></yang-patch>`;
    expect((await call('PATCH', `${BOX}/port=z`, xml, patchAs('xml'))).text).toContain(
      '<patch-id>&lt;</patch-id><ok/>',
    );
    expect((await running()).port).toMatchObject([{ name: 'z', mtu: 5 }, { name: 'a/1' }]);
  });

  it('only creates or only replaces, when told so', async () => {
    const { call, running } = await served();
    const put = async (secret: string, header: string) =>
      (await call('PUT', `${BOX}/secret`, { 'lab:secret': secret }, { headers: { [header]: '*' } })).status;
    expect([await put('a', 'if-match'), await put('b', 'if-none-match')]).toEqual([412, 201]);
    expect([await put('c', 'if-match'), await put('d', 'if-none-match')]).toEqual([204, 412]);
    expect((await running()).secret).toBe('c');
  });

  it('heeds the entity tag, a NETCONF lock and the access rules', async () => {
    const { call, port, router } = await served();
    const put = async (options = {}) =>
      (await call('PUT', `${BOX}/label`, { 'lab:label': 'two' }, options)).status;
    const ifMatch = { headers: { 'if-match': (await call('HEAD', '/restconf/data')).headers.etag! } };
    expect([await put(ifMatch), await put(ifMatch)]).toEqual([204, 412]);

    await router.configure({ ...NACM, 'lab:box': { label: 'one', secret: 'hush' } });
    expect(await put({ user: 'guest' })).toBe(403);
    expect((await call('GET', BOX, undefined, { user: 'guest' })).text).not.toContain('hush');
    await (await connect(port)).rpc('<lock><target><running/></target></lock>');
    expect(await put()).toBe(409);
  });
});
