import { OWN_ATTRIBUTE_PREFIX } from '#kinds';
import type { Context } from '#ox';

const TURN = `${OWN_ATTRIBUTE_PREFIX}turn`;

/**
 * Inserts and deletes one row that all imports into the context share. The lock on it lasts until the transaction
 * ends, and the row is never seen. On one server, the next import waits here. On Galera, of two that have the turn on
 * different nodes only one commits, and the other starts over.
 */
export async function takeTurn({ db, id: cid }: Context): Promise<void> {
  // A plain INSERT waits with a shared lock, and two that wait would deadlock.
  await db
    .insertInto('contextAttribute')
    .values({ cid, name: TURN, value: '' })
    .onDuplicateKeyUpdate({ value: '' })
    .execute();
  await db.deleteFrom('contextAttribute').where('cid', '=', cid).where('name', '=', TURN).execute();
}
