import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { finished } from 'node:stream/promises';
import { clauseOf, UsageError } from '#errors';
import type { Endpoint, Exchange } from './endpoint.js';
import { authority, type Face } from './face.js';
import { REQUEST_LIMITS } from './limits.js';
import { ProtocolFault } from './protocol-fault.js';
import { readCall } from './read-call.js';
import { faultResponse, successResponse } from './responses.js';
import { SERVICE_PATH } from './schema.js';
import { wsdl } from './wsdl.js';
import { decodeXml, parseXml } from './xml.js';

const TIMEOUTS = {
  headersTimeout: 10_000,
  requestTimeout: REQUEST_LIMITS.milliseconds,
  connectionsCheckingInterval: 5000,
};
const XML = 'text/xml; charset=UTF-8';
const TEXT = 'text/plain; charset=UTF-8';

export interface SoapOptions {
  /** 0 takes a free one. */
  readonly port: number;
  /** PEM texts. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
}

/** OX's `OXUserCopyService` with its WSDL, and `/health`. */
export function soapFace({ port, tls }: SoapOptions): Face {
  return {
    port,
    portFlag: '--port',
    describe: (authority) => ({ url: `${tls ? 'https' : 'http'}://${authority}${SERVICE_PATH}` }),
    createServer(endpoint) {
      const server: Server = createAnyServer(tls, (request, response) => {
        const scheme = tls || request.headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
        route(request, response, endpoint, `${scheme}://${request.headers.host ?? authority(server)}`);
      });
      return server;
    },
  };
}

function route(request: IncomingMessage, response: ServerResponse, endpoint: Endpoint, origin: string): void {
  const [path = '', query = ''] = (request.url ?? '').split('?');
  const isService = path === SERVICE_PATH || path === `${SERVICE_PATH}/`;
  const reading = request.method === 'GET' || request.method === 'HEAD';
  if (isService && request.method === 'POST') {
    void endpoint.answer(exchange(request, response));
  } else if (isService && reading && /^wsdl=?$/i.test(query)) {
    send(response, 200, XML, wsdl(origin + SERVICE_PATH));
  } else if (isService) {
    send(response.setHeader('Allow', 'POST'), 405, TEXT, `POST a SOAP request, or GET ${SERVICE_PATH}?wsdl.\n`);
  } else if (path === '/health' && reading) {
    const { running, waiting } = endpoint.copies;
    send(response, 200, 'application/json', `${JSON.stringify({ ok: true, running, waiting })}\n`);
  } else {
    send(response, 404, TEXT, `Not found. The service is at ${SERVICE_PATH}.\n`);
  }
}

function exchange(request: IncomingMessage, response: ServerResponse): Exchange {
  return {
    face: 'soap',
    client: request.socket.remoteAddress,
    connection: response,
    read: async (giveUp) => {
      return readCall(parseXml(decodeXml(await readBody(request, giveUp), request.headers['content-type'])));
    },
    reply(outcome) {
      if ('userId' in outcome) send(response, 200, XML, successResponse(outcome.userId));
      else {
        const { error } = outcome;
        send(response, error instanceof ProtocolFault ? error.status : 500, XML, faultResponse(error));
      }
      return { status: response.statusCode, sent: finished(response).catch(() => {}) };
    },
  };
}

function readBody(request: IncomingMessage, giveUp: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    giveUp.throwIfAborted();
    const chunks: Buffer[] = [];
    let size = 0;
    // What comes after the limit is discarded, not refused: a client that is cut off while sending never sees why.
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= REQUEST_LIMITS.bytes) chunks.push(chunk);
      else reject(new ProtocolFault(`The request is larger than ${REQUEST_LIMITS.bytes} bytes.`, 'Client', 413));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new ProtocolFault('The request was cut short.')));
    giveUp.addEventListener('abort', () => reject(giveUp.reason), { once: true });
  });
}

function createAnyServer(tls: SoapOptions['tls'], listener: RequestListener): Server {
  try {
    return tls ? createTlsServer({ ...TIMEOUTS, ...tls }, listener) : createServer(TIMEOUTS, listener);
  } catch (cause) {
    const next = 'Give a PEM certificate and its unencrypted key.';
    throw new UsageError('invalid-tls', `--tls-cert and --tls-key cannot be used: ${clauseOf(cause)}. ${next}`, {
      cause,
    });
  }
}

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) }).end(body);
}
