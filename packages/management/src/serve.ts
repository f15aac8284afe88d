import type { Socket } from 'node:net';
import { asError } from '@yangcast/common';
import { OptionError, type Device, type Publisher } from '@yangcast/engine';
import { Accounts } from './accounts.js';
import { Connections } from './connections.js';
import { AddressBook, addressOf } from './listen/address-book.js';
import { Listeners } from './listen/listeners.js';
import { netconfService } from './netconf/ssh-service.js';
import { checkOptions, readLimits, type Management, type ServeOptions } from './options.js';
import { givenCredentials, ownCredentials } from './restconf/certificate.js';
import { restconfService } from './restconf/https-service.js';
import type { Service, ServiceContext } from './service.js';
import { StateFiles } from './state/state-directory.js';

/** Lets clients in to every device of the publisher, at the device's own address. */
export async function serve(publisher: Publisher, options: ServeOptions): Promise<Management> {
  checkOptions(options);
  const { netconf, restconf, state, onWarning: warn = () => undefined } = options;
  if (state !== undefined && !(state instanceof StateFiles))
    throw new OptionError('state must come from openStateDirectory()');
  const context = { accounts: new Accounts(options.users), limits: readLimits(options.limits), warn };
  if (restconf && !context.accounts.anyHasPassword)
    throw new OptionError('RESTCONF needs a user with a password');
  const servers = new Servers(publisher, context, state);
  try {
    if (netconf) servers.add('NETCONF', netconf.port, await netconfService(context, state));
    if (restconf) {
      const { port, certificate, key } = restconf;
      const addresses =
        options.expectedAddresses ??
        Array.from(publisher.devices(), addressOf).filter((address) => address !== undefined);
      const credentials =
        certificate === undefined || key === undefined
          ? await ownCredentials(addresses, state)
          : givenCredentials(certificate, key);
      servers.add('RESTCONF', port, restconfService(context, credentials));
    }
    await servers.refresh();
    return servers;
  } catch (error) {
    await servers.close();
    throw error;
  }
}

type Protocol = 'NETCONF' | 'RESTCONF';

class Servers implements Management {
  readonly #book: AddressBook;
  readonly #connections: Connections;
  readonly #listeners = new Map<Protocol, Listeners>();
  readonly #services: Service[] = [];
  readonly #warn: (message: string) => void;
  readonly #stopWatching: () => void;
  readonly #releaseState: (() => void) | undefined;
  #nextRefresh: Promise<void> | undefined = undefined;
  #lastRefresh: Promise<void> = Promise.resolve();
  #lastFailure = '';
  #closed: Promise<void> | undefined = undefined;

  constructor(publisher: Publisher, { limits, warn }: ServiceContext, state: StateFiles | undefined) {
    this.#releaseState = state?.hold();
    this.#warn = warn;
    this.#book = new AddressBook(warn);
    this.#connections = new Connections(limits, state, warn);
    for (const device of publisher.devices()) this.#book.add(device);
    this.#stopWatching = publisher.watchDevices((device, change) => this.#follow(device, change));
  }

  get netconfPort(): number | undefined {
    return this.#listeners.get('NETCONF')?.port;
  }

  get restconfPort(): number | undefined {
    return this.#listeners.get('RESTCONF')?.port;
  }

  add(protocol: Protocol, port: number, service: Service): void {
    const accept = (socket: Socket): void => {
      socket.on('error', () => socket.destroy());
      const device = this.#closed ? undefined : this.#book.deviceAt(socket.localAddress ?? '');
      const connection = device && this.#connections.admit(socket, device);
      if (connection) service.accept(connection);
      else socket.resetAndDestroy();
    };
    this.#services.push(service);
    this.#listeners.set(protocol, new Listeners(protocol, port, accept, this.#warn));
  }

  /** Calls that come while one waits for its turn share it. */
  refresh(): Promise<void> {
    this.#nextRefresh ??= this.#lastRefresh.then(async () => {
      this.#nextRefresh = undefined;
      const bindings = this.#closed ? [] : this.#book.bindings();
      const failures: Error[] = [];
      for (const listeners of this.#listeners.values()) failures.push(...(await listeners.moveTo(bindings)));
      if (failures[0]) throw failures[0];
    });
    this.#lastRefresh = this.#nextRefresh.catch(() => undefined);
    return this.#nextRefresh;
  }

  close(): Promise<void> {
    this.#stopWatching();
    for (const service of this.#services) service.close?.();
    return (this.#closed ??= Promise.all([this.refresh(), this.#connections.dropAll()]).then(() =>
      this.#releaseState?.(),
    ));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #follow(device: Device, change: 'added' | 'removed'): void {
    if (change === 'added') this.#book.add(device);
    else {
      this.#book.remove(device);
      void this.#connections.drop(device);
    }
    this.refresh().catch((error: unknown) => {
      const { message } = asError(error);
      if (message !== this.#lastFailure) this.#warn(message);
      this.#lastFailure = message;
    });
  }
}
