import { sql } from 'kysely';
import { RefusalError } from '#errors';
import type { UserConfig } from './config-cascade.js';
import type { Context } from './context.js';
import { inconsistency } from './inconsistency.js';
import { CONTEXT_STORE_OWNER, type Store } from './stores.js';

/** The modules of `quota_context`, and the table whose rows each counts. */
export const COUNTED_TABLES = {
  calendar: 'calendar_event',
  task: 'task',
  contact: 'prg_contacts',
  infostore: 'infostore',
  attachment: 'prg_attachment',
} as const;

export type QuotaModule = keyof typeof COUNTED_TABLES;

function usageOf(context: Context, owner: number) {
  return context.db
    .selectFrom('filestore_usage')
    .select('used')
    .where('cid', '=', context.id)
    .where('user', '=', owner);
}

export async function storageUsed(context: Context, owner: number): Promise<bigint | undefined> {
  const row = await usageOf(context, owner).executeTakeFirst();
  return row && BigInt(row.used);
}

function checkRoom(context: Context, store: Store, used: string | undefined, bytes: number): bigint {
  if (used === undefined)
    throw inconsistency(
      `${store.owner > 0 ? `User ${store.owner} in context` : 'Context'} ${context.id} has no row in filestore_usage.`,
    );
  const total = BigInt(used) + BigInt(bytes);
  if (store.quota < 0n || (store.quota > 0n && total <= store.quota)) return total;
  throw new RefusalError(
    'quota-exceeded',
    store.owner === CONTEXT_STORE_OWNER
      ? `The files need ${bytes} bytes, but context ${context.id} uses ${used} of its quota of ${store.quota}. Raise it with changecontext.`
      : store.owner > 0
        ? `The Drive files need ${bytes} bytes, but user ${store.owner} of context ${context.id} uses ${used} of a quota of ${store.quota}. Raise it with changeuser.`
        : `The Drive files need ${bytes} bytes, but the user's own quota is ${store.quota}. Raise it in the source with changeuser, and export again.`,
  );
}

/** Throws unless files of `bytes` fit. The store of a user who has no ID yet is empty. */
export async function checkStorageQuota(context: Context, store: Store, bytes: number): Promise<void> {
  const row = store.owner < 0 ? { used: '0' } : await usageOf(context, store.owner).executeTakeFirst();
  checkRoom(context, store, row?.used, bytes);
}

/** Locks the store's usage row, for which every upload waits: call it last in a transaction. */
export async function chargeContextStore(context: Context, store: Store, bytes: number): Promise<void> {
  const row = await usageOf(context, store.owner).forUpdate().executeTakeFirst();
  await context.db
    .updateTable('filestore_usage')
    .set({ used: String(checkRoom(context, store, row?.used, bytes)) })
    .where('cid', '=', context.id)
    .where('user', '=', store.owner)
    .execute();
}

/** A failed run of OX's own tool can have left a row for this user ID, so it is overwritten. */
export async function startPersonalUsage(context: Context, store: Store, bytes: number): Promise<void> {
  const used = String(bytes > 0 ? checkRoom(context, store, '0', bytes) : 0);
  await context.db
    .insertInto('filestore_usage')
    .values({ cid: context.id, user: store.owner, used })
    .onDuplicateKeyUpdate({ used })
    .execute();
}

/** Throws unless the context may hold `more` objects than it does. The limit can depend on the user who adds them. */
export async function checkObjectQuota(
  context: Context,
  module: QuotaModule,
  more: number,
  user?: UserConfig,
): Promise<void> {
  const row = await context.db
    .selectFrom('quota_context')
    .select('value')
    .where('cid', '=', context.id)
    .where('module', '=', module)
    .executeTakeFirst();
  const limit = Number(row?.value ?? ((await context.property(`com.openexchange.quota.${module}`, user)) || -1));
  if (!(limit >= 0)) return;
  const { rows } = await sql<{ count: string }>`SELECT COUNT(*) AS count FROM ${sql.id(COUNTED_TABLES[module])}
    WHERE cid = ${context.id} ${module === 'calendar' ? sql`AND account = 0` : sql``}`.execute(context.db);
  const total = Number(rows[0]?.count) + more;
  if (total <= limit) return;
  throw new RefusalError(
    'object-quota-exceeded',
    `Context ${context.id} would hold ${total} objects of the module "${module}", but its quota is ${limit}. Raise it with changecontext --quota-module ${module}.`,
  );
}
