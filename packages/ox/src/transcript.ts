import { CompiledQuery } from 'kysely';
import { codeOf } from '#errors';
import type { Answer, Connection } from './connection.js';

/** Queries list IDs, so their text grows with the user. Beyond this many characters they are not kept. */
const MOST_TEXT = 16 << 20;
const NO_ROW = {};

/**
 * The queries of one snapshot, each with a hash of its answer. If a later snapshot gives the same answers, whatever was
 * made of the first one still holds. Asking again is much less work than making it again.
 */
export class Transcript {
  /** Undefined once it has grown too long, or has missed an answer. */
  #answers: Answer[] | undefined = [];
  #length = 0;

  /** Takes down the queries that the session runs in a transaction while `use` runs. */
  record<Tables, T>(connection: Connection<Tables>, use: () => Promise<T>): Promise<T> {
    return connection.withAnswers((answer) => this.#add(answer), use);
  }

  /** Call it in a new snapshot. False is no proof of a change: the server may have put rows into another order. */
  async stillHolds<Tables>(connection: Connection<Tables>): Promise<boolean> {
    if (!this.#answers?.length) return false;
    for (const { sql, parameters, digest } of this.#answers) {
      let heard: string | undefined;
      const ask = async () => {
        for await (const _ of connection.stream(
          { compile: () => CompiledQuery.raw(sql, [...parameters]) },
          () => NO_ROW,
        ));
      };
      await connection
        .withAnswers((answer) => (heard = answer.digest), ask)
        .catch((error) => {
          // A table or a column can be gone.
          if (codeOf(error) !== 'database-error') throw error;
        });
      if (heard !== digest) return false;
    }
    return true;
  }

  #add(answer: Answer): void {
    this.#length += answer.sql.length + answer.parameters.join().length;
    if (answer.digest === undefined || this.#length > MOST_TEXT) this.#answers = undefined;
    this.#answers?.push(answer);
  }
}
