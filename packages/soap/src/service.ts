import { once } from 'node:events';
import type { Server, Socket } from 'node:net';
import { clauseOf, FailureError } from '#errors';
import { withSite } from '#move';
import type { InstallationOptions } from '#ox';
import { Endpoint, type EndpointOptions } from './endpoint.js';
import { authority, type Face } from './face.js';
import { MAX_CONNECTIONS } from './limits.js';

export type { Endpoint } from './endpoint.js';
export type { Face } from './face.js';
export { soapFace } from './soap-face.js';

export interface ServiceOptions extends Omit<EndpointOptions, 'site'> {
  readonly installation: InstallationOptions;
  readonly host: string;
  readonly faces: readonly Face[];
  /** How long running copies may go on once `signal` has fired. */
  readonly graceSeconds: number;
  readonly signal: AbortSignal;
}

/** Serves until `signal` fires, and returns when every call has been finished or rolled back. */
export function serve({ installation, host, faces, graceSeconds, signal, ...options }: ServiceOptions): Promise<void> {
  return withSite(installation, async (site) => {
    const endpoint = new Endpoint({ ...options, site });
    const listeners = faces.map((face) => ({ face, server: face.createServer(endpoint) }));
    const connections = limitConnections(listeners.map(({ server }) => server));
    try {
      const urls = {};
      for (const { face, server } of listeners) {
        await listen(server, host, face);
        server.on('error', (error) => endpoint.log('error', { message: error.message }));
        Object.assign(urls, face.describe(authority(server)));
      }
      endpoint.log('listening', { ...urls, authentication: !options.withoutAuthentication });
      if (!signal.aborted) await once(signal, 'abort');
      endpoint.log('stopping', { running: endpoint.copies.running, waiting: endpoint.copies.waiting });
    } finally {
      for (const { server } of listeners) server.close();
      await endpoint.stop(graceSeconds);
      for (const socket of connections) socket.destroy();
    }
    endpoint.log('stopped');
  });
}

/** Returns the connections that are open at any time. */
function limitConnections(servers: readonly Server[]): ReadonlySet<Socket> {
  const open = new Set<Socket>();
  for (const server of servers) {
    server.on('connection', (socket) => {
      if (open.size >= MAX_CONNECTIONS) socket.destroy();
      else open.add(socket.once('close', () => open.delete(socket)));
    });
  }
  return open;
}

async function listen(server: Server, host: string, { port, portFlag }: Face): Promise<void> {
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const message = `Cannot listen on ${host}, port ${port}: ${clauseOf(cause)}. Choose another --host or ${portFlag}.`;
    throw new FailureError('cannot-listen', message, { cause });
  });
}
