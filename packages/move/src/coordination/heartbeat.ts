import type { Site } from '#ox';
import { claimLost, renewClaim } from './claim.js';

const BEAT_SECONDS = 5;
/** An import whose claim has not been renewed for this long counts as dead. A wrong guess fails it, and loses nothing. */
export const DEAD_AFTER_SECONDS = 6 * BEAT_SECONDS;

/** Renews a claim until it is stopped. Each beat has its own session, since the import's can be in a transaction. */
export class Heartbeat {
  readonly #lost = new AbortController();
  readonly #timer: NodeJS.Timeout;
  /** Defined while a beat is under way. */
  #beat: AbortController | undefined;
  #paused = false;

  constructor(site: Site, contextId: number, importId: string) {
    this.#timer = setInterval(() => this.#renew(site, contextId, importId), BEAT_SECONDS * 1000).unref();
  }

  /** Aborts when a beat finds the claim closed or gone. */
  get lost(): AbortSignal {
    return this.#lost.signal;
  }

  /** For while the import's transaction holds the claim: a beat on another node would roll that transaction back. */
  async pausedFor<T>(work: () => Promise<T>): Promise<T> {
    this.#paused = true;
    this.#beat?.abort();
    try {
      return await work();
    } finally {
      this.#paused = false;
    }
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#beat?.abort();
  }

  async #renew(site: Site, contextId: number, importId: string): Promise<void> {
    // A beat that is still under way hangs on a server that has stopped answering.
    this.#beat?.abort();
    if (this.#paused) return;
    this.#beat = new AbortController();
    const { signal } = this.#beat;
    const isOpen = await site
      .withContext(contextId, (context) => context.endingWith(signal, () => renewClaim(context, importId)), signal)
      // A database that is away for a while is no reason to stop writing files.
      .catch(() => true);
    if (!isOpen && !signal.aborted) this.#lost.abort(claimLost());
  }
}
