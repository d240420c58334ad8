import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { clauseOf, FailureError, InterruptedError, UsageError } from '#errors';
import { withSite } from '#move';
import type { InstallationOptions, Site } from '#ox';
import { Endpoint, type EndpointOptions } from './endpoint.js';
import { OxException } from './ox-exception.js';
import { SERVICE_PATH } from './schema.js';
import { wsdl } from './wsdl.js';

const MAX_CONNECTIONS = 1000;
const LAST_ANSWERS_MS = 2000;
/** For receiving a request. An answer takes as long as its copy. */
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 5000 };
const XML = 'text/xml; charset=UTF-8';
const TEXT = 'text/plain; charset=UTF-8';

export interface ServiceOptions extends Omit<EndpointOptions, 'site'> {
  readonly installation: InstallationOptions;
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** PEM texts. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** How long running copies may go on once `signal` has fired. */
  readonly graceSeconds: number;
  readonly signal: AbortSignal;
  readonly log: (entry: object) => void;
}

/** Serves until `signal` fires, and returns when every call has been finished or rolled back. */
export function serve({ installation, ...options }: ServiceOptions): Promise<void> {
  return withSite(installation, (site) => serveSite(site, options));
}

async function serveSite(site: Site, options: Omit<ServiceOptions, 'installation'>): Promise<void> {
  const { host, port, tls, graceSeconds, signal, log: write, ...endpointOptions } = options;
  const log = (event: string, facts: object = {}) => write({ time: new Date().toISOString(), event, ...facts });
  const endpoint = new Endpoint({ ...endpointOptions, site });
  const rollBack = new AbortController();
  setMaxListeners(0, rollBack.signal);
  const calls = new Map<AbortController, Promise<void>>();
  const answers = new Set<Promise<unknown>>();
  const stopping = new OxException(
    'RemoteException',
    'The service is stopping. Nothing was copied; please try again later',
  );

  async function call(request: IncomingMessage, response: ServerResponse, giveUp: AbortController): Promise<void> {
    const started = performance.now();
    const client = request.socket.remoteAddress;
    if (signal.aborted) giveUp.abort(stopping);
    response.on('close', () =>
      giveUp.abort(new OxException('RemoteException', 'The client hung up. Nothing was copied')),
    );
    const { status, body, facts } = await endpoint.answer(request, giveUp.signal, rollBack.signal);
    log('call', { client, status, ...facts, milliseconds: Math.round(performance.now() - started) });
    send(response, status, XML, body);
    const sent = finished(response).catch(() => {});
    answers.add(sent);
    void sent.then(() => answers.delete(sent));
    calls.delete(giveUp);
  }

  const server = createAnyServer(tls, (request, response) => {
    const [path = '', query = ''] = (request.url ?? '').split('?');
    const isService = path === SERVICE_PATH || path === `${SERVICE_PATH}/`;
    const reading = request.method === 'GET' || request.method === 'HEAD';
    if (isService && request.method === 'POST') {
      const giveUp = new AbortController();
      calls.set(giveUp, call(request, response, giveUp));
    } else if (isService && reading && /^wsdl=?$/i.test(query)) {
      const scheme = tls || request.headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
      send(response, 200, XML, wsdl(`${scheme}://${request.headers.host ?? authority(server)}${SERVICE_PATH}`));
    } else if (isService) {
      send(response.setHeader('Allow', 'POST'), 405, TEXT, `POST a SOAP request, or GET ${SERVICE_PATH}?wsdl.\n`);
    } else if (path === '/health' && reading) {
      const { running, waiting } = endpoint.copies;
      send(response, 200, 'application/json', `${JSON.stringify({ ok: true, running, waiting })}\n`);
    } else {
      send(response, 404, TEXT, `Not found. The service is at ${SERVICE_PATH}.\n`);
    }
  });
  await listen(server, host, port);
  server.on('error', (error) => log('error', { message: error.message }));
  const url = `${tls ? 'https' : 'http'}://${authority(server)}${SERVICE_PATH}`;
  log('listening', { url, authentication: !options.withoutAuthentication });

  if (!signal.aborted) await once(signal, 'abort');
  log('stopping', { running: endpoint.copies.running, waiting: endpoint.copies.waiting });
  server.close();
  for (const giveUp of calls.keys()) giveUp.abort(stopping);
  const reason = new InterruptedError('interrupted', 'The service is stopping.');
  const deadline = setTimeout(() => rollBack.abort(reason), graceSeconds * 1000);
  while (calls.size > 0) await Promise.all(calls.values());
  clearTimeout(deadline);
  await Promise.race([Promise.all(answers), sleep(LAST_ANSWERS_MS)]);
  server.closeAllConnections();
  log('stopped');
}

function createAnyServer(tls: ServiceOptions['tls'], listener: RequestListener): Server {
  try {
    return tls ? createTlsServer({ ...TIMEOUTS, ...tls }, listener) : createServer(TIMEOUTS, listener);
  } catch (cause) {
    const next = 'Give a PEM certificate and its unencrypted key.';
    throw new UsageError('invalid-tls', `--tls-cert and --tls-key cannot be used: ${clauseOf(cause)}. ${next}`, {
      cause,
    });
  }
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const message = `Cannot listen on ${host}, port ${port}: ${clauseOf(cause)}. Choose another --host or --port.`;
    throw new FailureError('cannot-listen', message, { cause });
  });
}

function authority(server: Server): string {
  const { address, family, port } = (server.address() ?? {}) as Partial<AddressInfo>;
  return `${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) }).end(body);
}
