import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { formatEndpoint, type Endpoint } from '@yangcast/common';
import { ScenarioError, systemCause } from './errors.js';

export interface HttpServer {
  readonly bound: AddressInfo;
  /** Does not wait for the clients. */
  readonly close: () => Promise<void>;
}

/** `what` names the service, for the error. */
export async function serveHttp(
  what: string,
  { host, port }: Endpoint,
  respond: RequestListener,
): Promise<HttpServer> {
  const server = createServer(respond);
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new ScenarioError(`cannot serve ${what} on ${formatEndpoint(host, port)}: ${systemCause(error)}`);
  });
  return {
    bound: server.address() as AddressInfo,
    close: async () => {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
