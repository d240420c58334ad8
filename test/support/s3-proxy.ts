import { once } from 'node:events';
import {
  Agent,
  createServer,
  request as forward,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { onCleanup } from './cleanup.js';

export interface ProxiedRequest {
  readonly method: string;
  /** Path and query. */
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
}

export type Fault =
  /** Answers with an S3 error. The server never sees the request. */
  | { readonly status: number; readonly code?: string; readonly body?: string; readonly headers?: object }
  /** Never answers, or closes the connection. The server never sees the request. */
  | 'stall'
  | 'cut'
  /** The server does the work, and its answer is lost. */
  | 'lose-answer'
  /** The answer goes silent, or is closed, after so many bytes of its body. */
  | { readonly stallAfter: number }
  | { readonly cutAfter: number };

export interface S3Proxy {
  readonly endpoint: string;
  /** Every request so far. */
  readonly requests: ProxiedRequest[];
  /** The most requests that were open at once. */
  readonly peak: number;
  /** Added to each request. */
  latencyMs: number;
  /** Asked for each request. It may take its time, which holds the request back. */
  fault: (request: ProxiedRequest) => Fault | undefined | Promise<Fault | undefined>;
  /** Sets `fault` to hit the next `count` requests whose "METHOD url" matches. */
  failNext(pattern: RegExp, fault: Fault, count?: number): void;
}

/** A loopback proxy in front of a plain HTTP server, until cleanup. It keeps path and Host, so signatures stay valid. */
export async function startS3Proxy(target: string, { latencyMs = 0 } = {}): Promise<S3Proxy> {
  const agent = new Agent({ keepAlive: true });
  const { hostname, port } = new URL(target);
  let open = 0;
  const server = createServer({ keepAliveTimeout: 60_000 }, async (request, response) => {
    const seen = { method: request.method ?? '', url: request.url ?? '', headers: request.headers };
    proxy.requests.push(seen);
    proxy.peak = Math.max(proxy.peak, ++open);
    response.on('close', () => open--);
    const fault = await proxy.fault(seen);
    if (proxy.latencyMs > 0) await sleep(proxy.latencyMs);
    if (fault === 'stall' || response.destroyed) return;
    if (fault === 'cut') return void response.destroy();
    if (typeof fault === 'object' && 'status' in fault) {
      const body = `<Error><Code>${fault.code ?? 'SlowDown'}</Code>${fault.body ?? '<Message>Injected.</Message>'}</Error>`;
      request
        .resume()
        .on('end', () =>
          response.writeHead(fault.status, { 'content-type': 'application/xml', ...fault.headers }).end(body),
        );
      return;
    }
    const upstream = forward({ hostname, port, agent, method: seen.method, path: seen.url, headers: seen.headers });
    upstream.on('response', (answer) => relay(answer, response, fault)).on('error', () => response.destroy());
    response.on('close', () => response.writableFinished || upstream.destroy());
    request.pipe(upstream);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onCleanup(() => {
    server.close().closeAllConnections();
    agent.destroy();
  });

  const proxy: S3Proxy & { peak: number } = {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    peak: 0,
    latencyMs,
    fault: () => undefined,
    failNext(pattern, fault, count = 1) {
      let left = count;
      proxy.fault = ({ method, url }) => (pattern.test(`${method} ${url}`) && left-- > 0 ? fault : undefined);
    },
  };
  return proxy;
}

function relay(
  answer: IncomingMessage,
  response: ServerResponse,
  fault: Exclude<Fault, { status: number } | 'stall' | 'cut'> | undefined,
): void {
  answer.on('error', () => response.destroy());
  if (fault === 'lose-answer') return void answer.resume().on('end', () => response.destroy());
  response.writeHead(answer.statusCode ?? 502, answer.headers);
  if (!fault) return void answer.pipe(response);
  let left = 'cutAfter' in fault ? fault.cutAfter : fault.stallAfter;
  response.flushHeaders();
  answer.on('end', () => left < 0 || response.end());
  answer.on('data', (chunk: Buffer) => {
    if (left < 0) return;
    const passed = chunk.subarray(0, left);
    left -= chunk.length;
    const isCut = left < 0 && 'cutAfter' in fault;
    response.write(passed, () => isCut && response.destroy());
  });
}
