import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type { Context } from './context.js';

/** A lock of the database server. It belongs to a session, and is free again only when that has really ended. */
export class NamedLock {
  readonly #context: Context;
  readonly #name: string;

  constructor(context: Context, purpose: string) {
    this.#context = context;
    // Names are server-wide and hold 64 characters.
    const digest = createHash('sha256').update(`${context.schemaName}/${context.id}/${purpose}`).digest('hex');
    this.#name = `usercopy:${digest.slice(0, 40)}`;
  }

  async acquire(waitSeconds: number): Promise<boolean> {
    return (await this.#ask(sql`GET_LOCK(${this.#name}, ${waitSeconds})`)) === 1;
  }

  async release(): Promise<void> {
    await this.#ask(sql`RELEASE_LOCK(${this.#name})`);
  }

  /** Ends the session that holds the lock. Only for a session of our own that we can no longer reach. */
  async endHolder(): Promise<void> {
    const holder = await this.#ask(sql`IS_USED_LOCK(${this.#name})`);
    // It may end by itself in between.
    if (holder > 0) await this.#context.connection.execute(`KILL CONNECTION ${holder}`).catch(() => {});
  }

  async #ask(question: ReturnType<typeof sql>): Promise<number> {
    const { rows } = await sql<{ answer: unknown }>`SELECT ${question} AS answer`.execute(this.#context.db);
    return Number(rows[0]?.answer);
  }
}
