import { connect as connectTls } from 'node:tls';
import { text } from 'node:stream/consumers';
import { parseXml } from '@yangcast/yang';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readClientXml, readConfigXml } from './data/client-xml.js';
import { lab, PASSWORD } from './testing/lab.js';
import { connect, textOf } from './testing/netconf-client.js';
import { restconfClient } from './testing/restconf-client.js';

const BOX = '/restconf/data/lab:box';
const many = (count: number, each: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => each(at)).join('');
const ports = (count: number) =>
  many(count, (at) => `<port><name>p${at}</name><mtu>${at}</mtu></port><resolver>${at}</resolver>`);

describe('a large request', () => {
  it('is read in steps, to the same value and with the same errors', async () => {
    const { schema } = (await lab()).router;
    const inSteps = (content: string) => {
      const work = readConfigXml(schema, schema.root, [parseXml(`<box>${content}</box>`)]);
      for (let steps = 0; ; steps++) {
        const { done, value } = work.next();
        if (done) return { steps, value };
      }
    };
    const { steps, value } = inSteps(ports(400));
    expect(value).toEqual(readClientXml(schema, schema.root, [parseXml(`<box>${ports(400)}</box>`)]));
    expect(steps).toBeGreaterThan(400);
    expect(() => inSteps(`${ports(400)}<port><name>x</name><mtu>y</mtu></port>`)).toThrow(
      '/lab:box/port=x/mtu: ',
    );
    expect(() => inSteps(`<label/>${ports(400)}<label/>`)).toThrow('/lab:box/label: is given twice');
    expect(() => inSteps(`${ports(400)}<lable/>`)).toThrow(/^\/lab:box: .*label/);
  });

  it('is applied whole if it is configuration, and cut off if it is anything else', async () => {
    const { port, management, running } = await lab({ netconf: { port: 0 }, restconf: { port: 0 } });
    const { edit, rpc } = await connect(port);
    const { call } = restconfClient(management.restconfPort!);
    expect(await edit(`<box>${ports(400)}</box>`)).toContain('<ok/>');
    expect((await running()).port).toHaveLength(401);
    const tags = [
      textOf(await rpc(`<get><filter><box>${ports(5100)}</box></filter></get>`), 'error-tag'),
      textOf(await rpc(`<get${many(10_001, (at) => ` a${at}=""`)}/>`), 'error-tag'),
      (await call('PUT', BOX, { 'lab:box': { resolver: Array(530_000).fill(0) } })).error['error-tag'],
      (await call('PUT', BOX, Object.fromEntries(Array(10_001).fill(0).entries()))).error['error-tag'],
    ];
    expect(tags).toEqual(Array(4).fill('too-big'));
  });

  it.each([
    [413, PASSWORD],
    [401, 'wrong'],
  ])('gets its %i though the client reads only when it has sent all', async (status, password) => {
    const { management } = await lab({ restconf: { port: 0 }, limits: { maxMessageBytes: 1000 } });
    const socket = connectTls({
      host: '127.0.0.1',
      port: management.restconfPort,
      rejectUnauthorized: false,
    });
    onTestFinished(() => void socket.destroy());
    const size = 12 << 20;
    const head = `PUT ${BOX} HTTP/1.1\r\nHost: r1\r\nConnection: close\r\nContent-Length: ${size}\r\nAuthorization: Basic ${btoa(`ops:${password}`)}\r\n\r\n`;
    await new Promise((resolve, reject) =>
      socket.on('error', reject).write(head + ' '.repeat(size), resolve),
    );
    expect(await text(socket)).toContain(`HTTP/1.1 ${status}`);
  });
});
