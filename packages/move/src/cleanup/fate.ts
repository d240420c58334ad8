import { FailureError } from '#errors';
import { type Context, writeAccess } from '#ox';
import { closeClaim, readClaim } from '../coordination/claim.js';
import { recognise } from '../coordination/identity.js';
import { markersOfImport } from '../coordination/marker.js';
import { isAnyFileNamed } from './journal-files.js';
import type { Journal } from './journal-format.js';
import { isRunning } from './liveness.js';

/**
 * What the target's rows say about an import. Only `abandoned` allows removing files: the import has not committed,
 * and never will. `deleted`: its user has come and gone. `traceless`: the rows say nothing.
 */
export type Fate = 'committed' | 'abandoned' | 'running' | 'deleted' | 'elsewhere' | 'traceless';

/** A replica that lacks a commit may only be behind, and an account with SUPER could write to it all the same. */
export async function requireWritableServer({ db, schemaName }: Context): Promise<void> {
  const { readOnlyBy } = await writeAccess(db);
  if (!readOnlyBy) return;
  throw new FailureError(
    'database-read-only',
    `The server of the database "${schemaName}" is read-only (${readOnlyBy} is on), so it may be a replica that lacks the import. Name the server that takes writes with --db-host.`,
  );
}

/** OX keeps a tombstone of each user that it deletes, and may hand their files to the context's admin. */
export async function wereUsersDeleted(context: Context, { users }: Journal): Promise<boolean> {
  if (!(await context.schema()).tables.has('del_user')) return false;
  const ids = users.map(({ userId }) => userId);
  const tombstones = context.db.selectFrom('del_user').select('id').where('cid', '=', context.id);
  return (await tombstones.where('id', 'in', ids).executeTakeFirst()) !== undefined;
}

/** Finds out what became of an import. Unless it still runs, its claim is closed first, so that the answer stays true. */
export async function fateOf(context: Context, journal: Journal, dryRun = false): Promise<Fate> {
  const { importId } = journal;
  const hasCommitted = async () => (await markersOfImport(context, importId)).length > 0;
  if (await hasCommitted()) return 'committed';
  if (await isRunning(context, journal)) return 'running';
  await requireWritableServer(context);
  if (!dryRun) await closeClaim(context, importId);

  // The claim goes when the marker comes, so it has to be read first.
  const claim = await readClaim(context, importId);
  if (await hasCommitted()) return 'committed';
  if (claim) return claim.open && !dryRun ? 'running' : 'abandoned';

  if ((await recognise(context, journal.installation)) !== 'same') return 'elsewhere';
  if (await wereUsersDeleted(context, journal)) return 'deleted';
  return (await isAnyFileNamed(context, journal)) ? 'committed' : 'traceless';
}
