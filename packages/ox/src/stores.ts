import type { Context } from './context.js';
import { inconsistency } from './inconsistency.js';

/** The store of a context or of a user, as the databases describe it. */
export interface Store {
  /** The `user` of its row in `filestore_usage`: 0 for the context's store. */
  readonly owner: number;
  readonly filestoreId: number;
  readonly uri: string;
  readonly name: string;
  /** In bytes. Negative is unlimited, and 0 allows not even an empty file. */
  readonly quota: bigint;
}

interface StoreColumns {
  readonly filestore_id: number | null;
  readonly filestore_name: string | null;
  readonly quota_max: string | null;
}

export const CONTEXT_STORE_OWNER = 0;

async function describe(context: Context, owner: number, columns: StoreColumns): Promise<Store> {
  const { filestore_id: filestoreId, filestore_name: name, quota_max: quota } = columns;
  const uri = filestoreId ? await context.configdb.filestoreUri(filestoreId) : undefined;
  if (!filestoreId || !uri || !name) {
    const who = owner === CONTEXT_STORE_OWNER ? 'Context' : `User ${owner} in context`;
    throw inconsistency(`${who} ${context.id} has no usable filestore (ID ${filestoreId}, name ${name}).`);
  }
  return { owner, filestoreId, uri, name, quota: BigInt(quota ?? 0) };
}

export function contextStore(context: Context): Promise<Store> {
  return describe(context, CONTEXT_STORE_OWNER, context.record);
}

/** The store that holds the files in a user's Drive folders. */
export async function storeOfUser(context: Context, userId: number): Promise<Store> {
  const seen = new Set<number>();
  for (let id = userId; !seen.has(id); ) {
    seen.add(id);
    const user = await context.db
      .selectFrom('user')
      .select(['filestore_id', 'filestore_owner', 'filestore_name', 'quota_max'])
      .where('cid', '=', context.id)
      .where('id', '=', id)
      .executeTakeFirst();
    if (!user?.filestore_id) {
      if (id === userId) return contextStore(context);
      break;
    }
    if (user.filestore_owner === 0 || user.filestore_owner === id) return describe(context, id, user);
    id = user.filestore_owner;
  }
  throw inconsistency(`The filestore owners of user ${userId} in context ${context.id} lead to no store.`);
}

/** Some of OX's administrative code rebuilds this name from the IDs instead of reading it. */
export function personalStoreName(contextId: number, userId: number): string {
  return `${contextId}_ctx_${userId}_user_store`;
}
