import { Kysely, MysqlDialect, type MysqlPool } from 'kysely';

/** A query builder that hands each statement to `query`. It leaves sessions and transactions to the caller. */
export function kyselyOver<Tables>(query: (sql: string, parameters: unknown[]) => Promise<unknown>): Kysely<Tables> {
  const session = {
    query: (sql: string, parameters: unknown[], done: (error: unknown, result?: unknown) => void) =>
      query(sql, parameters).then((result) => done(null, result), done),
    release: () => {},
  };
  const pool: MysqlPool = { getConnection: (done) => done(null, session as never), end: (done) => done(null) };
  return new Kysely<Tables>({ dialect: new MysqlDialect({ pool }) });
}
