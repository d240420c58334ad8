import type { AddressInfo, Server } from 'node:net';
import type { Endpoint } from './endpoint.js';

/** A protocol by which clients reach `copyUser`. The service makes its server listen, counts its connections and closes it. */
export interface Face {
  readonly port: number;
  /** The option that sets the port. */
  readonly portFlag: string;
  readonly createServer: (endpoint: Endpoint) => Server;
  /** What the log says about where it listens. */
  readonly describe: (authority: string) => object;
}

/** The `host:port` of a server that listens. */
export function authority(server: Server): string {
  const { address, family, port } = (server.address() ?? {}) as Partial<AddressInfo>;
  return `${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}
