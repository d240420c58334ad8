import { setMaxListeners } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { InterruptedError, messageOf, UsercopyError } from '#errors';
import type { VerifyResult } from '#move';
import { MAX_WAITING_COPIES } from './limits.js';
import { LoginThrottle } from './login-throttle.js';
import { authenticate, type CallOptions, type OxCall, runOxCall } from './ox-call.js';
import { OxException } from './ox-exception.js';
import { ProtocolFault } from './protocol-fault.js';
import { Turnstile } from './turnstile.js';

const LAST_ANSWERS_MS = 2000;
const STOPPING = new OxException(
  'RemoteException',
  'The service is stopping. Nothing was copied; please try again later',
);
const HUNG_UP = new OxException('RemoteException', 'The client hung up. Nothing was copied');

export interface EndpointOptions extends Pick<CallOptions, 'site' | 'stateDir' | 'include' | 'limits'> {
  readonly maxCopies: number;
  readonly withoutAuthentication: boolean;
  readonly log: (entry: object) => void;
}

export type Outcome = { readonly userId: number } | { readonly error: unknown };

/** One call, as a face of the service hands it over. */
export interface Exchange {
  readonly face: 'soap' | 'rmi';
  readonly client: string | undefined;
  /** If it closes while the call waits, the call is dropped. */
  readonly connection: Writable;
  readonly read: (giveUp: AbortSignal) => Promise<OxCall>;
  /** Starts to send the answer. `sent` never rejects. `status` is HTTP's, for the log. */
  readonly reply: (outcome: Outcome) => { readonly sent: Promise<void>; readonly status?: number };
}

/** The operation `copyUser`. All faces share one, and with it the throttle, the queue and the log. */
export class Endpoint {
  readonly copies: Turnstile;
  readonly #options: EndpointOptions;
  readonly #throttle = new LoginThrottle();
  readonly #rollBack = new AbortController();
  /** The calls that have no outcome yet, each by what ends its waiting. */
  readonly #calls = new Map<AbortController, Promise<unknown>>();
  readonly #answers = new Set<Promise<void>>();
  #stopping = false;

  constructor(options: EndpointOptions) {
    this.#options = options;
    this.copies = new Turnstile(options.maxCopies, MAX_WAITING_COPIES);
    setMaxListeners(0, this.#rollBack.signal);
  }

  /** The facts must hold no credentials, not even the login, which may be a mistyped password. */
  log(event: string, facts: object = {}): void {
    this.#options.log({ time: new Date().toISOString(), event, ...facts });
  }

  /** Runs the call, logs it and sends its answer. Never rejects. */
  async answer({ face, client, connection, read, reply }: Exchange): Promise<void> {
    const started = performance.now();
    const giveUp = new AbortController();
    const hangUp = () => giveUp.abort(HUNG_UP);
    if (this.#stopping) giveUp.abort(STOPPING);
    if (connection.destroyed) hangUp();
    connection.once('close', hangUp);

    const running = this.#run(read, client ?? '', giveUp.signal);
    this.#calls.set(giveUp, running);
    const { outcome, facts } = await running;
    this.#calls.delete(giveUp);
    connection.off('close', hangUp);

    const { sent, status } = reply(outcome);
    this.log('call', { face, client, status, ...facts, milliseconds: Math.round(performance.now() - started) });
    this.#answers.add(sent);
    await sent;
    this.#answers.delete(sent);
  }

  /** Turns waiting and later calls away. Returns when every running copy has been finished or rolled back. */
  async stop(graceSeconds: number): Promise<void> {
    this.#stopping = true;
    for (const giveUp of this.#calls.keys()) giveUp.abort(STOPPING);
    const reason = new InterruptedError('interrupted', 'The service is stopping.');
    const deadline = setTimeout(() => this.#rollBack.abort(reason), graceSeconds * 1000);
    while (this.#calls.size > 0) await Promise.all(this.#calls.values());
    clearTimeout(deadline);
    await Promise.race([Promise.all(this.#answers), sleep(LAST_ANSWERS_MS)]);
  }

  async #run(
    read: Exchange['read'],
    client: string,
    giveUp: AbortSignal,
  ): Promise<{ outcome: Outcome; facts: object }> {
    const { maxCopies: _, log: __, withoutAuthentication, ...options } = this.#options;
    let call: OxCall = {};
    try {
      call = await read(giveUp);
      const { userId, rows, files, fileBytes, changes, report, sourceVerification } = await runOxCall(call, {
        ...options,
        signal: this.#rollBack.signal,
        authenticate: async (auth) => {
          if (withoutAuthentication) return;
          await this.#throttle.attempt(client, () => authenticate(auth, options.site.options.oxConfig), giveUp);
        },
        schedule: (work) => this.copies.run(work, giveUp),
      });
      // The examples are the user's own text, which does not belong in a log.
      const items = [...changes, ...report, ...(sourceVerification?.warnings ?? [])].map(
        ({ examples: _, ...item }) => item,
      );
      const facts = { ...callFacts(call), outcome: 'copied', newUserId: userId, rows, files, fileBytes, report: items };
      return { outcome: { userId }, facts: { ...facts, ...sourceFacts(sourceVerification) } };
    } catch (error) {
      return { outcome: { error }, facts: { ...callFacts(call), ...failureFacts(error) } };
    }
  }
}

function callFacts({ user, src, dest }: OxCall): object {
  return { userId: user?.id, userName: user?.name?.slice(0, 256), fromContext: src?.id, toContext: dest?.id };
}

/** Counts the changes by kind, since their messages quote the user's own text. */
function sourceFacts(comparison: VerifyResult | undefined): object {
  if (!comparison || comparison.equal) return {};
  const sourceChanges: Record<string, number> = {};
  for (const { kind } of comparison.differences) sourceChanges[kind] = (sourceChanges[kind] ?? 0) + 1;
  const message = 'The original has changed during the copy, and the copy lacks those changes. Keep the original.';
  return { warning: 'source-changed', message, sourceChanges };
}

function failureFacts(error: unknown): object {
  // A malformed request's fault can quote any part of it, such as a password with an unescaped `<`.
  if (error instanceof ProtocolFault) return { outcome: error.faultCode };
  if (!(error instanceof OxException)) return { outcome: 'unexpected', message: messageOf(error) };
  const { exception, message, cause } = error;
  const unsaid = cause instanceof UsercopyError && !message.includes(cause.message) ? cause.message : undefined;
  return { outcome: exception, message: message.slice(0, 4096), cause: unsaid };
}
