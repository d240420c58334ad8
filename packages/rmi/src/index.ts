// OX's RMI interface `OXUserCopy`, as a face of the service: a registry and one remote object, without a JVM.

import { createServer } from 'node:net';
import type { Face } from '#soap/service';
import { converse } from './connection.js';
import { BOUND_NAME } from './remote-methods.js';

const KEEP_ALIVE_MS = 60_000;

export interface RmiOptions {
  /** Of both the registry and the remote object. 0 takes a free one. */
  readonly port: number;
  /** Where the stub sends its calls. Default: the address at which the client reached the registry. */
  readonly hostname?: string | undefined;
}

export function rmiFace({ port, hostname }: RmiOptions): Face {
  // A connection is silent for as long as its copy takes, and firewalls drop silent connections.
  const options = { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
  return {
    port,
    portFlag: '--rmi-port',
    createServer: (endpoint) => createServer(options, (socket) => void converse({ socket, endpoint, hostname })),
    describe: (authority) => ({ rmiUrl: `rmi://${authority}/${BOUND_NAME}` }),
  };
}
