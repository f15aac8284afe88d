import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { asError, familyOf } from '@yangcast/common';
import { ALL_LOOPBACK } from './address-book.js';
import { bindLoopback } from './loopback-socket.js';

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine does not have the address',
  EACCES: 'this user may not listen on that port; choose one from 1024 up',
  EMFILE: 'the process has reached its limit of open files',
};

/** The listening sockets of one port. */
export class Listeners {
  private readonly servers = new Map<string, Server>();

  constructor(
    private readonly protocol: string,
    /** If 0, the system picks one at the first `moveTo`. */
    public port: number,
    private readonly accept: (socket: Socket) => void,
    private readonly warn: (message: string) => void,
  ) {}

  /** Listens on these and no others, and gives what failed. Connections that are open stay so. */
  async moveTo(bindings: readonly string[]): Promise<Error[]> {
    const wanted = new Set(bindings);
    // Closing comes first: a wildcard and a single address cannot listen on one port together.
    for (const [binding, server] of this.servers) {
      if (wanted.has(binding)) continue;
      server.close();
      this.servers.delete(binding);
    }
    const failures: Error[] = [];
    for (const binding of bindings.filter((each) => !this.servers.has(each))) {
      try {
        this.servers.set(binding, await this.listen(binding));
      } catch (error) {
        const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? asError(error).message;
        const message = `${this.protocol} cannot listen on port ${this.port} of ${binding}: ${cause}`;
        failures.push(new Error(message, { cause: error }));
      }
    }
    // With no device yet, the port is still to be picked.
    if (this.port === 0 && failures.length === 0) (await this.listen('127.0.0.1')).close();
    return failures;
  }

  private async listen(binding: string): Promise<Server> {
    const server = createServer(this.accept);
    if (binding === ALL_LOOPBACK) server.listen({ fd: bindLoopback(this.port) });
    else
      server.listen({ host: binding, port: this.port, ipv6Only: familyOf(binding) === 6, exclusive: true });
    await once(server, 'listening');
    server.on('error', (error) =>
      this.warn(`${this.protocol} could not accept a connection: ${error.message}`),
    );
    this.port = (server.address() as AddressInfo).port;
    return server;
  }
}
