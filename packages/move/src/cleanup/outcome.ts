import { FailureError } from '#errors';
import { type Context, NamedLock } from '#ox';
import type { Journal } from './journal.js';

/** The session of an import holds this lock from before its journal exists until after its commit. */
export function importLock(context: Context, { importId }: Pick<Journal, 'importId'>): NamedLock {
  return new NamedLock(context, `import/${importId}`);
}

/**
 * Whether the import's transaction was committed. Only for someone who holds its lock: until then it still can be.
 * Nobody else gets its user ID, and a user who has been deleted since has left a tombstone.
 */
export async function wasCommitted(context: Context, { userId }: Journal): Promise<boolean> {
  if (await context.findUser(userId)) return true;
  if (!(await context.schema()).tables.has('del_user')) return false;
  const tombstones = context.db.selectFrom('del_user').select('id').where('cid', '=', context.id);
  return (await tombstones.where('id', '=', userId).executeTakeFirst()) !== undefined;
}

/** The one write that lies outside the transaction and follows it. It can be repeated. */
export async function completeImport(
  configdb: Context['configdb'],
  { contextId, userId, personalFilestoreId }: Journal,
): Promise<void> {
  if (personalFilestoreId !== undefined) await configdb.recordPersonalFilestore(contextId, userId, personalFilestoreId);
}

export function fileCount({ stores }: Journal): number {
  return stores.flatMap(({ files }) => files).reduce((sum, [first, last]) => sum + last - first + 1, 0);
}

/** Removes whatever the import has written of its files. */
export async function removeFiles(context: Context, journal: Journal): Promise<void> {
  const seed = Buffer.from(journal.seed, 'hex');
  for (const store of journal.stores) {
    const filestore = await context.openStore(store);
    if (filestore.name !== store.resolved) {
      throw new FailureError(
        'filestore-moved',
        `The import wrote to ${store.resolved}, but that store is ${filestore.name} from here. Use the same --filestore-path and configuration, or if the store has moved, correct "resolved" in the journal.`,
      );
    }
    function* locations() {
      for (const [first, last] of store.files)
        for (let file = first; file <= last; file++) yield filestore.locate(seed, file);
    }
    await filestore.remove(locations(), { root: !store.existed });
  }
}
