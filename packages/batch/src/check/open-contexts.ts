import { identityOf } from '#move/coordination';
import type { Context, Site } from '#ox';

const KEPT_SESSIONS = 2;

export interface OpenContext {
  readonly context: Context;
  readonly installation: string;
}

/** Keeps the sessions that were used last, since neighbouring rows mostly name the same contexts. For one row at a time. */
export class OpenContexts {
  readonly #site: Site;
  readonly #signal: AbortSignal | undefined;
  readonly #open = new Map<string, OpenContext & { release(): void }>();

  constructor(site: Site, signal: AbortSignal | undefined) {
    this.#signal = signal;
    this.#site = site;
  }

  async get(name: string): Promise<OpenContext> {
    const kept = this.#open.get(name);
    this.#open.delete(name);
    const open = kept && !kept.context.connection.ended.aborted ? kept : await this.#connect(name);
    this.#open.set(name, open);
    for (const [oldest, { release }] of this.#open) {
      if (this.#open.size <= KEPT_SESSIONS) break;
      this.#open.delete(oldest);
      release();
    }
    return open;
  }

  close(): void {
    for (const { context, release } of this.#open.values()) {
      if (!context.connection.isAtRest) context.connection.close();
      release();
    }
    this.#open.clear();
  }

  #connect(name: string): Promise<OpenContext & { release(): void }> {
    return new Promise((resolve, reject) => {
      const hold = async (context: Context) => {
        const installation = await identityOf(context);
        await new Promise<void>((release) => resolve({ context, installation, release }));
      };
      this.#site.withContext(name, hold, this.#signal).catch(reject);
    });
  }
}
