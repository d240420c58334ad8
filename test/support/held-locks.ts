import { connect } from '../../samples/builder/database-server.js';
import type { Installation } from '../../samples/builder/installation.js';
import { onCleanup } from './cleanup.js';

type Release = () => Promise<void>;

/** Runs statements that take locks, in a session that lasts until the release. */
export async function holdLocks({ server }: Installation, ...statements: string[]): Promise<Release> {
  const connection = await connect(server);
  onCleanup(() => connection.destroy());
  for (const statement of statements) await connection.query(statement);
  return () => connection.end();
}

/** Holds every import into the context just before its commit, with its files written. */
export function holdImports(installation: Installation, contextId: number): Promise<Release> {
  const usage = `SELECT used FROM ${installation.schema}.filestore_usage WHERE cid = ${contextId} FOR UPDATE`;
  return holdLocks(installation, 'START TRANSACTION', usage);
}
