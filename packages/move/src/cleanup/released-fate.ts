// Version 0.1 wrote neither claim nor marker. Its imports held a named lock, and its journals name the server.

import { hash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { FailureError } from '#errors';
import { type Context, writeAccess } from '#ox';
import { recognise } from '../coordination/identity.js';
import { type Fate, requireWritableServer, wereUsersDeleted } from './fate.js';
import { fileCount, isAnyFileNamed } from './journal-files.js';
import { type Journal, subjectOf } from './journal-format.js';
import { processOf } from './liveness.js';

/** The session of a killed import keeps its lock while the server rolls it back. */
const ROLLBACK_WAIT_MS = 60_000;
const POLL_INTERVAL_MS = 200;

async function isLockHeld({ db, schemaName, id }: Context, { importId }: Journal): Promise<boolean> {
  const name = `usercopy:${hash('sha256', `${schemaName}/${id}/import/${importId}`).slice(0, 40)}`;
  const { rows } = await sql<{ holder: unknown }>`SELECT IS_USED_LOCK(${name}) AS holder`.execute(db);
  return rows[0]?.holder !== null;
}

async function isRunning(context: Context, journal: Journal): Promise<boolean> {
  const state = processOf(journal);
  const deadline = Date.now() + (state === 'over' ? ROLLBACK_WAIT_MS : 0);
  while (await isLockHeld(context, journal)) {
    if (Date.now() >= deadline) return true;
    await setTimeout(POLL_INTERVAL_MS);
  }
  // A lock that is free on this node can be held on another.
  if (state === 'over' || !(await writeAccess(context.db)).isCluster) return false;
  if (state === 'alive') return true;
  throw new FailureError(
    'import-may-be-running',
    `${subjectOf(journal)} was started by version 0.1 on ${journal.host}, and a cluster cannot tell whether it still runs. Run cleanup on that host. If its process is certainly over, set "pid" in the journal to 0.`,
  );
}

/** As `fateOf`, for a journal of version 1. */
export async function releasedFateOf(context: Context, journal: Journal): Promise<Fate> {
  const isSameServer = (await recognise(context, journal.installation)) === 'same';
  if (isSameServer && (await isRunning(context, journal))) return 'running';
  const [{ userId, login }] = journal.users;
  const user = await context.findUser(userId);
  const hasFiles = fileCount(journal) > 0;
  if (user && hasFiles && (await isAnyFileNamed(context, journal))) return 'committed';
  if (user?.login === login && (isSameServer || !hasFiles)) return 'committed';
  if (!isSameServer) return 'elsewhere';
  if (await wereUsersDeleted(context, journal)) return 'deleted';
  if (user) return 'traceless';
  await requireWritableServer(context);
  return 'abandoned';
}
