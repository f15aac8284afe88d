import { join } from 'node:path';
import { openStateDirectory } from '@yangcast/management';
import { describe, expect, it } from 'vitest';
import { lab, PASSWORD, scratchFolder } from '../../packages/management/src/testing/lab.js';
import { DS, SN, YP } from '../../packages/management/src/testing/netconf-client.js';
import { converse, runAside } from './testing/management.js';

const HOST = '127.9.0.1';
const EVENT = /data: .*\n\n/;

const target = (filter: string) => ({
  json: {
    'ietf-yang-push:datastore': 'ietf-datastores:operational',
    'ietf-yang-push:datastore-xpath-filter': filter,
  },
  xml: `<datastore ${YP} ${DS}>ds:operational</datastore><datastore-xpath-filter ${YP}>${filter}</datastore-xpath-filter>`,
});

describe.each(['json', 'xml'] as const)('curl, in %s and verifying the certificate', (format) => {
  it('establishes, modifies, resyncs and deletes a subscription, and gets its updates', async () => {
    const state = await openStateDirectory(scratchFolder());
    const { management } = await lab(
      { restconf: { port: 0 }, state },
      { address: HOST },
      { clock: undefined },
    );
    const common = [
      '-sS',
      '--noproxy',
      '*',
      '--fail-with-body',
      '--cacert',
      join(state.path, 'tls.pem'),
      '-u',
      `ops:${PASSWORD}`,
    ];
    const send = (method: string, path: string, body: { json: object; xml: string }) =>
      runAside('curl', [
        ...[...common, '-X', method, '-H', `Content-Type: application/yang-data+${format}`],
        ...['-d', format === 'json' ? JSON.stringify(body.json) : body.xml],
        `https://${HOST}:${management.restconfPort}/restconf/${path}`,
      ]);
    const rpc = (name: string, ...parts: { json: object; xml: string }[]) => {
      const module = name === 'resync' ? 'ietf-yang-push' : 'ietf-subscribed-notifications';
      return send('POST', `operations/${module}:${name}-subscription`, {
        json: { [`${module}:input`]: Object.assign({}, ...parts.map(({ json }) => json)) },
        xml: `<input ${name === 'resync' ? YP : SN}>${parts.map(({ xml }) => xml).join('')}</input>`,
      });
    };

    const onChange = { json: { 'ietf-yang-push:on-change': {} }, xml: `<on-change ${YP}/>` };
    const output = await rpc('establish', target('/lab:box/label'), onChange);
    const number = Number(/\d{10}/.exec(output)![0]);
    const id = { json: { id: number }, xml: `<id>${number}</id>` };
    const uri = /https:[^"<]+/.exec(output)![0];
    const { until, exit } = converse('curl', [...common, '-N', '-H', 'Accept: text/event-stream', uri]);

    expect(await until(EVENT)).toMatch(
      format === 'json' ? /^data: \{.*push-update.*"one"/ : /^data: <.*push-update.*>one</,
    );
    await send('PUT', 'data/lab:box/label', {
      json: { 'lab:label': 'two' },
      xml: '<label xmlns="urn:test:lab">two</label>',
    });
    expect(await until(EVENT)).toMatch(/push-change-update.*two/);
    await rpc('resync', id);
    expect(await until(EVENT)).toMatch(/push-update.*two/);
    await rpc('modify', id, target('/lab:box/port'));
    const modified = await until(EVENT);
    expect(modified).toContain('subscription-modified');
    expect(modified).toContain(uri);
    expect(await until(EVENT)).toMatch(/push-.*1500/);
    await rpc('delete', id);
    expect(await exit).toBe(0);
  });
});
