import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../packages/management/src/testing/lab.js';
import { run, shared } from './outside.js';
import { collector, command, ncclient, sshKey } from './testing/management.js';

/** What NetGauze asks of a device: the library, then the given modules and all that they lead to. */
const WALK = `
import re
assert 'urn:ietf:params:netconf:base:1.1' in m.server_capabilities
def get(subtree): return m.get(('subtree', subtree)).data_ele
def texts(node, name): return [child.text for child in node.findall('{*}' + name)]
lib = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library"'
data = m.get(f'<filter type="subtree"><yang-library {lib}>\\n</yang-library><modules-state {lib}>\\n</modules-state></filter>').data_ele
entries = {}
for kind in ['import-only-module', 'module', '*/{*}submodule']:
    entries |= {texts(entry, 'name')[0]: entry for entry in data.findall('{*}yang-library/{*}module-set/{*}' + kind)}
fetched, modules = {}, {}
def walk(name):
    if name in fetched: return
    entry = entries[name]
    revision = (texts(entry, 'revision') or [None])[0]
    fetched[name] = m.get_schema(name, revision, 'yang').data
    open(f"{given['folder']}/{name}@{revision}.yang", 'w').write(fetched[name])
    if entry.tag.endswith('}module'): modules[name] = {'file': f'{name}@{revision}.yang', 'features': texts(entry, 'feature')}
    statements = re.sub(r'(description|reference)\\s+("(\\\\.|[^"\\\\])*"|\\'[^\\']*\\')', '', fetched[name])
    linked = re.findall(r'^\\s*(?:import|include)\\s+"?([\\w.-]+)"?\\s*[{;]', statements, re.M)
    for other in linked + texts(entry, 'deviation') + texts(entry, 'augmented-by'): walk(other)
for name in given['seeds']: walk(name)
sn = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"'
result = {
    'modules': modules, 'library': ''.join(to_xml(part).split('?>')[1] for part in data),
    'contentId': texts(data.find('{*}yang-library'), 'content-id')[0],
    'subscription': to_xml(get(f'<subscriptions {sn}><subscription><id>1</id></subscription></subscriptions>')),
    'filters': to_xml(get(f'<filters {sn}/>')),
}`;

describe.each([
  ['the official modules', ['--yang', shared('yang', 'ietf')]],
  ['the built-in modules', []],
])('a collector that logs in to the source of its datagrams, on a device with %s', (_, flags) => {
  it('fetches modules with which yanglint accepts the notifications and their contents', async () => {
    const { port: udpPort, messages } = await collector();
    const key = sshKey('ed25519');
    const { port } = await command(
      ...flags,
      '--to',
      `127.0.0.1:${udpPort}`,
      '--authorized-keys',
      `${key.file}.pub`,
    );
    const contents = () => messages.map(({ json }) => json['ietf-yp-notification:envelope'].contents);
    const ofKind = (kind: string) => contents().flatMap((each) => each[kind] ?? []);
    await vi.waitFor(
      () => expect(ofKind('ietf-yang-push:push-update').map(({ id }) => id)).toContain(1),
      20_000,
    );

    const started = ofKind('ietf-subscribed-notifications:subscription-started');
    const named = started.flatMap((each) =>
      each['ietf-yang-push-revision:module-version'].map((entry: any) => entry['module-name']),
    );
    const seeds = [...named, 'ietf-subscribed-notifications'];
    const folder = scratchFolder();
    const learnt = await ncclient({ host: messages[0]!.source, port, key_filename: key.file }, WALK, {
      folder,
      seeds,
    });
    expect(Object.keys(learnt.modules)).toEqual(
      expect.arrayContaining(['iana-if-type', 'ietf-yang-push', 'ietf-yp-observation']),
    );
    expect(learnt.subscription.match(/<id>\d+</g)).toEqual(['<id>1<']);
    expect(learnt.subscription).toContain('datastore-xpath-filter');
    expect(learnt.filters).toMatch(/<data[^>]*\/>/);
    expect(started[0]).toMatchObject({
      'ietf-yang-push-revision:yang-library-content-id': learnt.contentId,
    });

    const modules = Object.entries<any>(learnt.modules);
    const features = modules.flatMap(([name, module]) => ['-F', `${name}:${module.features.join()}`]);
    const yanglint = (type: string, file: string, text: string) => {
      writeFileSync(join(folder, file), text);
      const mode = ['-t', type, ...(type === 'notif' ? ['-O', 'library.xml'] : [])];
      const files = modules.map(([, module]) => module.file);
      return run('yanglint', ['-Q', '-D', '-p', '.', '-f', 'json', ...mode, ...features, ...files, file], {
        cwd: folder,
      });
    };
    expect(yanglint('get', 'library.xml', learnt.library)).toContain('modules-state');

    await vi.waitFor(
      () => expect(ofKind('ietf-netconf-notifications:netconf-session-end')).toHaveLength(1),
      10_000,
    );
    const oneOfEach = new Map(contents().map((each) => [Object.keys(each)[0]!, each]));
    expect(oneOfEach.size).toBeGreaterThanOrEqual(4);
    for (const [kind, notification] of oneOfEach)
      expect(yanglint('notif', 'notification.json', JSON.stringify(notification))).toContain(kind);
    const update = ofKind('ietf-yang-push:push-update').find(({ id }) => id === 1);
    expect(yanglint('get', 'contents.json', JSON.stringify(update['datastore-contents']))).toContain(
      'iana-if-type:',
    );
  });
});
