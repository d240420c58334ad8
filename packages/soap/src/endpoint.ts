import type { IncomingMessage } from 'node:http';
import { messageOf, UsercopyError } from '#errors';
import { LoginThrottle } from './login-throttle.js';
import { authenticate, type CallOptions, type OxCall, runOxCall } from './ox-call.js';
import { OxException } from './ox-exception.js';
import { ProtocolFault } from './protocol-fault.js';
import { readCall } from './read-call.js';
import { faultResponse, successResponse } from './responses.js';
import { Turnstile } from './turnstile.js';
import { decodeXml, parseXml } from './xml.js';

const MAX_BODY_BYTES = 1024 * 1024;
const MAX_WAITING_COPIES = 200;

export interface EndpointOptions extends Pick<CallOptions, 'site' | 'stateDir' | 'include' | 'limits'> {
  readonly maxCopies: number;
  readonly withoutAuthentication: boolean;
}

export interface Answer {
  readonly status: number;
  readonly body: string;
  /** For the log. Holds no credentials, not even the login, which may be a mistyped password. */
  readonly facts: object;
}

/** The operation `copyUser`: from an HTTP request to its answer. */
export class Endpoint {
  readonly copies: Turnstile;
  readonly #options: EndpointOptions;
  readonly #throttle = new LoginThrottle();

  constructor(options: EndpointOptions) {
    this.#options = options;
    this.copies = new Turnstile(options.maxCopies, MAX_WAITING_COPIES);
  }

  /** `giveUp` ends a call that is still waiting; `rollBack` ends one that is copying. Never rejects. */
  async answer(request: IncomingMessage, giveUp: AbortSignal, rollBack: AbortSignal): Promise<Answer> {
    const { maxCopies: _, withoutAuthentication, ...options } = this.#options;
    const address = request.socket.remoteAddress ?? '';
    let call: OxCall = {};
    try {
      call = readCall(parseXml(decodeXml(await readBody(request, giveUp), request.headers['content-type'])));
      const { userId, rows, files, fileBytes, changes, report } = await runOxCall(call, {
        ...options,
        signal: rollBack,
        authenticate: async (auth) => {
          if (withoutAuthentication) return;
          await this.#throttle.attempt(address, () => authenticate(auth, options.site.options.oxConfig), giveUp);
        },
        schedule: (work) => this.copies.run(work, giveUp),
      });
      // The examples are the user's own text, which does not belong in a log.
      const items = [...changes, ...report].map(({ examples: _, ...item }) => item);
      const facts = { ...callFacts(call), outcome: 'copied', newUserId: userId, rows, files, fileBytes, report: items };
      return { status: 200, body: successResponse(userId), facts };
    } catch (error) {
      const status = error instanceof ProtocolFault ? error.status : 500;
      return { status, body: faultResponse(error), facts: { ...callFacts(call), ...failureFacts(error) } };
    }
  }
}

function readBody(request: IncomingMessage, giveUp: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    giveUp.throwIfAborted();
    const chunks: Buffer[] = [];
    let size = 0;
    // What comes after the limit is discarded, not refused: a client that is cut off while sending never sees why.
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(new ProtocolFault(`The request is larger than ${MAX_BODY_BYTES} bytes.`, 'Client', 413));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new ProtocolFault('The request was cut short.')));
    giveUp.addEventListener('abort', () => reject(giveUp.reason), { once: true });
  });
}

function callFacts({ user, src, dest }: OxCall): object {
  return { userId: user?.id, userName: user?.name?.slice(0, 256), fromContext: src?.id, toContext: dest?.id };
}

function failureFacts(error: unknown): object {
  // A malformed request's fault can quote any part of it, such as a password with an unescaped `<`.
  if (error instanceof ProtocolFault) return { outcome: error.faultCode };
  if (!(error instanceof OxException)) return { outcome: 'unexpected', message: messageOf(error) };
  const { exception, message, cause } = error;
  const unsaid = cause instanceof UsercopyError && !message.includes(cause.message) ? cause.message : undefined;
  return { outcome: exception, message: message.slice(0, 4096), cause: unsaid };
}
