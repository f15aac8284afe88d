import { memo } from '@yangcast/common';
import type { Device } from '@yangcast/engine';
import ssh2, { type AuthContext } from 'ssh2';
import type { Accounts, Login } from '../accounts.js';
import type { Connection } from '../connections.js';
import type { Service, ServiceContext } from '../service.js';
import type { StateFiles } from '../state/state-directory.js';
import { hostKeys } from './host-keys.js';
import { NetconfSession } from './session.js';
import { SessionTable } from './session-table.js';
import { Wire } from './wire.js';

/** NETCONF over SSH (RFC 6242). Shells, commands and forwarding are refused. */
export async function netconfService(
  context: ServiceContext,
  state: StateFiles | undefined,
): Promise<Service> {
  // ssh2 takes a parsed key wherever it takes a text, which its types do not say.
  const keys = (await hostKeys(state)).map((key) => ({ key: key as unknown as Buffer }));
  const tables = new WeakMap<Device, SessionTable>();

  const accept = (connection: Connection): void => {
    const { device, running, candidate, socket } = connection;
    const table = memo(tables, device, () => new SessionTable(device, [running, candidate], context.warn));
    // One server object for each connection, since ssh2 does not tell which socket a client came from.
    const server = new ssh2.Server({ hostKeys: keys, ident: 'yangcast' }, (client) => {
      client.on('error', () => socket.destroy());
      authenticate(client, connection, context.accounts, (login) => {
        offerSubsystem(client, connection, login, table, context);
      });
    });
    server.injectSocket(socket);
  };
  return { accept };
}

function authenticate(
  client: ssh2.Connection,
  connection: Connection,
  accounts: Accounts,
  onLogin: (login: Login) => void,
): void {
  client.on('authentication', (attempt) => {
    if (!connection.mayLogIn) return;
    const outcome = checkCredentials(attempt, accounts);
    if (typeof outcome === 'object') {
      client.removeAllListeners('authentication');
      connection.loggedIn();
      onLogin(outcome);
    }
    if (outcome) attempt.accept();
    else if (attempt.method === 'none' || connection.loginFailed()) attempt.reject(['publickey', 'password']);
    else client.end();
  });
}

/** A client may ask whether a key would do before it signs with it (RFC 4252 §7). */
function checkCredentials(attempt: AuthContext, accounts: Accounts): Login | 'key-known' | undefined {
  if (attempt.method === 'password' && typeof attempt.password === 'string')
    return accounts.withPassword(attempt.username, attempt.password);
  if (attempt.method !== 'publickey') return undefined;
  const { username, key, blob, signature, hashAlgo } = attempt;
  const known = accounts.withKey(username, key.data);
  if (!known || !signature || !blob) return known && 'key-known';
  // It returns an Error for a signature that it cannot read.
  const verified: unknown = known.key.verify(blob, signature, hashAlgo);
  return verified === true ? known.login : undefined;
}

function offerSubsystem(
  client: ssh2.Connection,
  connection: Connection,
  login: Login,
  table: SessionTable,
  { limits }: ServiceContext,
): void {
  let channels = 0;
  client.on('session', (acceptChannel, rejectChannel) => {
    if (channels >= limits.maxSessionsPerDevice) {
      rejectChannel();
      return;
    }
    channels++;
    const channel = acceptChannel();
    channel.once('close', () => channels--);
    // Some clients ask for a terminal first, and give up if refused. Bytes pass as they are, without an echo.
    channel.on('pty', (accept: (() => void) | undefined) => accept?.());
    channel.on('subsystem', (accept, reject: (() => void) | undefined, { name }) => {
      if (name !== 'netconf' || table.size >= limits.maxSessionsPerDevice) return reject?.();
      const stream = accept() as ssh2.ServerChannel | undefined;
      if (!stream) return;
      const wire = new Wire(stream, connection.socket, limits.maxMessageBytes);
      void new NetconfSession(connection, login, table, wire, limits).run();
    });
  });
}
