// A claim is a row of the context that an import commits before its first file. The import's transaction deletes it,
// and cleanup closes it. Both change the same row, so on any server or cluster exactly one of them succeeds.

import { sql } from 'kysely';
import { FailureError } from '#errors';
import { OWN_ATTRIBUTE_PREFIX } from '#kinds';
import type { Context } from '#ox';

const CLAIM_PREFIX = `${OWN_ATTRIBUTE_PREFIX}import/`;
/** The time of the last heartbeat follows, in seconds of the database's clock. */
const OPEN = 'open ';
const CLOSED = 'closed';
/** An undo has committed, and its files are still to be removed. */
const FULFILLED = 'fulfilled';

const openNow = sql<string>`CONCAT(${OPEN}, UNIX_TIMESTAMP())`;

export type Claim =
  | { readonly open: false; readonly fulfilled: boolean }
  | { readonly open: true; readonly lastBeat: number; readonly silentSeconds: number };

export function claimName(importId: string): string {
  return CLAIM_PREFIX + importId;
}

const rowOf = ({ id }: Context, importId: string) => sql<boolean>`cid = ${id} AND name = ${claimName(importId)}`;

async function changeIfOpen(context: Context, importId: string, value: string | typeof openNow): Promise<boolean> {
  const claims = context.db.updateTable('contextAttribute').set({ value }).where(rowOf(context, importId));
  return (await claims.where('value', 'like', `${OPEN}%`).executeTakeFirstOrThrow()).numUpdatedRows > 0n;
}

export async function openClaim({ db, id }: Context, importId: string): Promise<void> {
  await db
    .insertInto('contextAttribute')
    .values({ cid: id, name: claimName(importId), value: openNow })
    .execute();
}

export async function readClaim(context: Context, importId: string): Promise<Claim | undefined> {
  const claims = context.db.selectFrom('contextAttribute').select(['value', sql<string>`UNIX_TIMESTAMP()`.as('now')]);
  const row = await claims.where(rowOf(context, importId)).executeTakeFirst();
  if (!row) return undefined;
  if (!row.value.startsWith(OPEN)) return { open: false, fulfilled: row.value === FULFILLED };
  const lastBeat = Number(row.value.slice(OPEN.length));
  return { open: true, lastBeat, silentSeconds: Number(row.now) - lastBeat };
}

/** Shows that the import still runs. False if the claim is no longer open. */
export function renewClaim(context: Context, importId: string): Promise<boolean> {
  return changeIfOpen(context, importId, openNow);
}

export function claimLost(): FailureError {
  return new FailureError(
    'import-cancelled',
    'The import has lost its claim in the target: a cleanup took it for dead, or the database has gone back in time. Nothing was imported. Run it again.',
  );
}

/** The last statement of an import's transaction. It throws unless the claim is still open. */
export async function redeemClaim(context: Context, importId: string): Promise<void> {
  const claims = context.db.deleteFrom('contextAttribute').where(rowOf(context, importId));
  const { numDeletedRows } = await claims.where('value', 'like', `${OPEN}%`).executeTakeFirstOrThrow();
  if (numDeletedRows === 0n) throw claimLost();
}

/** The last statement of an undo's transaction. It throws unless the claim is still open. */
export async function fulfilClaim(context: Context, undoId: string): Promise<void> {
  if (await changeIfOpen(context, undoId, FULFILLED)) return;
  throw new FailureError('undo-cancelled', 'A cleanup took the undo for dead. Nothing was taken back. Run it again.');
}

/** Afterwards the import has either committed or never will. It waits for a transaction that holds the row. */
export async function closeClaim(context: Context, importId: string): Promise<void> {
  await changeIfOpen(context, importId, CLOSED);
}

/** For the transaction that takes over files that wait. False if the claim is no longer open. */
export function closeOpenClaim(context: Context, importId: string): Promise<boolean> {
  return changeIfOpen(context, importId, CLOSED);
}

/** Only when the import's files are settled: without the claim, nobody may remove them. */
export async function deleteClaim(context: Context, importId: string): Promise<void> {
  await context.db.deleteFrom('contextAttribute').where(rowOf(context, importId)).execute();
}
