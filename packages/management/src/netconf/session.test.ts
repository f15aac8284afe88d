import { once } from 'node:events';
import ssh2, { type ParsedKey } from 'ssh2';
import { describe, expect, it } from 'vitest';
import { lab } from '../testing/lab.js';
import {
  connect,
  establish,
  hello,
  NC,
  openChannel,
  periodic,
  sshLogin,
  textOf,
} from '../testing/netconf-client.js';

const LOCK = '<lock><target><running/></target></lock>';
const newKey = () => ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 });

describe('logging in', () => {
  it('takes the right password or a signature by an authorized key, and nothing else', async () => {
    const [known, other] = [newKey(), newKey()];
    const { port } = await lab({
      users: [
        { name: 'ops', password: 'p' },
        { name: 'bot', authorizedKeys: ['# bots', known.public] },
      ],
    });
    const outcome = (config: object) =>
      sshLogin(port, { password: undefined, ...config }).then(
        () => 'in',
        () => 'out',
      );
    const mismatched = ssh2.utils.parseKey(other.private) as ParsedKey;
    mismatched.getPublicSSH = () => (ssh2.utils.parseKey(known.public) as ParsedKey).getPublicSSH();
    expect([
      await outcome({ password: 'p' }),
      await outcome({ username: 'bot', privateKey: known.private }),
      await outcome({ password: 'q' }),
      await outcome({ username: 'bot', password: '' }),
      await outcome({ username: 'bot', privateKey: other.private }),
      await outcome({ username: 'ops', privateKey: known.private }),
      await outcome({
        username: 'bot',
        authHandler: [{ type: 'publickey', username: 'bot', key: mismatched }],
      }),
    ]).toEqual(['in', 'in', 'out', 'out', 'out', 'out', 'out']);
  });

  it.each(['ssh-ed25519', 'ecdsa-sha2-nistp256', 'rsa-sha2-512', 'rsa-sha2-256'] as const)(
    'has a host key for a client that takes only %s',
    async (algorithm) => {
      const { greeting } = await connect((await lab()).port, { algorithms: { serverHostKey: [algorithm] } });
      expect(greeting).toContain('<hello');
    },
  );

  it('closes the connection after too many attempts', async () => {
    const { port } = await lab({ limits: { maxLoginAttempts: 3 } });
    let attempts = 0;
    const client = new ssh2.Client().on('error', () => undefined);
    const authHandler = () => ({ type: 'password', username: 'ops', password: `guess ${++attempts}` });
    client.connect({ host: '127.0.0.1', port, username: 'ops', authHandler });
    await new Promise<void>((resolve) => client.on('close', resolve));
    expect(attempts).toBe(3);
  });

  it('offers no shell, and only so many sessions', async () => {
    const { port, warnings } = await lab({ limits: { maxSessionsPerDevice: 2 } });
    const { client } = await connect(port);
    await expect(new Promise((_, reject) => client.exec('id', reject))).rejects.toThrow();
    const second = await connect(port);
    await expect(openChannel(second.client)).rejects.toThrow();
    await expect(sshLogin(port)).rejects.toThrow();
    expect(warnings).toEqual(['a connection to r1 was refused: limits.maxSessionsPerDevice is 2']);
  });
});

describe('a NETCONF session', () => {
  it("announces the library's content id and its YANG 1.0 modules", async () => {
    const { port, router } = await lab();
    const { greeting } = await connect(port);
    const library: any = (await router.get())['ietf-yang-library:yang-library'];
    expect(greeting).toContain(
      `yang-library:1.1?revision=2019-01-04&amp;content-id=${library['content-id']}<`,
    );
    expect(greeting).toContain(
      'module=ietf-netconf&amp;revision=2011-06-01&amp;features=writable-running,candidate,rollback-on-error,validate,xpath<',
    );
    expect(greeting).not.toContain('module=lab');
  });

  it('answers pipelined chunked requests in order, even after the end of the input', async () => {
    const { port } = await lab();
    const channel = await openChannel(await sshLogin(port));
    const chunked = (id: number) => {
      const rpc = `<rpc xmlns="${NC}" message-id="${id}"><get-config><source><running/></source></get-config></rpc>`;
      return `\n#4\n${rpc.slice(0, 4)}\n#${rpc.length - 4}\n${rpc.slice(4)}\n##\n`;
    };
    let output = '';
    channel.on('data', (bytes: Buffer) => (output += bytes.toString()));
    channel.end(`${hello('1.1')}]]>]]>\n${[1, 2, 3].map(chunked).join('')}`);
    await once(channel, 'close');
    expect(
      Array.from(output.matchAll(/\n#\d+\n<rpc-reply [^>]*message-id="(\d)"><data>/g), ([, id]) => id),
    ).toEqual(['1', '2', '3']);
  });

  it('echoes attributes, and outlives bad requests', async () => {
    const { raw, rpc } = await connect((await lab()).port);
    const tags = [
      await raw('<rpc'),
      await raw('<!DOCTYPE rpc [<!ENTITY a "b">]><rpc message-id="1"><get/></rpc>'),
      await raw(`<rpc xmlns="${NC}"><get/></rpc>`),
      await rpc('<cancel-commit/>'),
      await rpc('<get xmlns="urn:other"/>'),
      await rpc('<get><colour/></get>'),
      await rpc('<a>'.repeat(200)),
    ].map((reply) => textOf(reply, 'error-tag'));
    expect(tags).toEqual([
      'malformed-message',
      'malformed-message',
      'missing-attribute',
      'operation-not-supported',
      'operation-not-supported',
      'unknown-element',
      'too-big',
    ]);
    expect(
      await raw(`<rpc xmlns="${NC}" message-id="&quot;&lt;" xmlns:e="urn:e" e:x="1">${LOCK}</rpc>`),
    ).toBe(`<rpc-reply xmlns="${NC}" message-id="&quot;&lt;" xmlns:e="urn:e" e:x="1"><ok/></rpc-reply>`);
  });

  it('ends, saying why, on a bad hello or a message that is too long, and when no hello comes', async () => {
    const { port } = await lab({ limits: { maxMessageBytes: 500, loginTimeout: '1s' } });
    const stranger = await connect(port, {}, `${hello('9.9')}]]>]]>`);
    expect([textOf(await stranger.next(), 'error-message'), await stranger.next()]).toEqual([
      expect.stringContaining('offers neither'),
      '',
    ]);
    const talker = await connect(port);
    expect([textOf(await talker.raw(' '.repeat(501)), 'error-tag'), await talker.next()]).toEqual([
      'too-big',
      '',
    ]);
    expect(await (await connect(port, {}, ' ')).next()).toBe('');
  });

  it('shows in pushed netconf-state as it does in a retrieval', async () => {
    const { port, clock } = await lab();
    const watcher = await connect(port);
    await watcher.rpc(establish('/ietf-netconf-monitoring:netconf-state', periodic(100)));
    expect(await watcher.next()).toContain('<identifier>lab</identifier>');
    const other = await connect(port);
    await other.rpc(LOCK);
    await clock.advance('1s');
    const update = await watcher.next();
    expect(update.match(/<session>/g)).toHaveLength(2);
    expect(textOf(update, 'locked-by-session')).toBe(other.id);
    expect(update).toMatch(/<statistics>.*<in-rpcs>2</);
  });

  it('holds its lock until it is killed, and shows in the monitoring data', async () => {
    const { port, router } = await lab();
    const [holder, other] = [await connect(port), await connect(port)];
    await holder.rpc(LOCK);
    expect(await other.rpc(LOCK)).toMatch(new RegExp(`lock-denied.*<session-id>${holder.id}<`));
    expect(textOf(await other.edit('<box><label>x</label></box>'), 'error-tag')).toBe('in-use');
    expect(await other.rpc('<unlock><target><running/></target></unlock>')).toContain('operation-failed');
    expect(await holder.edit('<box><label>x</label></box>')).toContain('<ok/>');
    const state = await other.rpc('<get><filter><netconf-state/></filter></get>');
    expect([textOf(state, 'locked-by-session'), textOf(state, 'in-sessions')]).toEqual([holder.id, '2']);

    await other.rpc(`<kill-session><session-id>${holder.id}</session-id></kill-session>`);
    expect(await holder.next()).toBe('');
    expect(await other.rpc(LOCK)).toContain('<ok/>');
    expect(await other.rpc('<close-session/>')).toContain('<ok/>');
    expect(await other.next()).toBe('');
    expect(await router.get()).not.toHaveProperty(['ietf-netconf-monitoring:netconf-state']);
  });
});
