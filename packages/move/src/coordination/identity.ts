import { hash } from 'node:crypto';
import { sql } from 'kysely';
import { SYSTEM_FOLDER } from '#kinds';
import type { Context } from '#ox';

/** Tells an identity from the fingerprint that version 0.1 recorded in its place. */
const IDENTITY_PREFIX = 'data-';

function digest(parts: readonly unknown[]): string {
  return hash('sha256', JSON.stringify(parts)).slice(0, 32);
}

/** OX creates a context's system folders together with the context, and notes the millisecond. */
async function creationTime({ db, id }: Context): Promise<string | undefined> {
  const folders = db.selectFrom('oxfolder_tree').select('creating_date').where('cid', '=', id);
  return (await folders.where('fuid', '=', SYSTEM_FOLDER.private).executeTakeFirst())?.creating_date;
}

/**
 * Tells a context from one with the same ID in another installation. It is made of data alone, so every node, every
 * replica and every restored dump gives the same. It changes when OX moves the context to another schema.
 */
export async function identityOf(context: Context): Promise<string> {
  return IDENTITY_PREFIX + digest([context.schemaName, context.id, await creationTime(context)]);
}

/** What version 0.1 wrote into archives, journals and batch records. It includes the server, or its Galera cluster. */
export async function releasedFingerprintOf(context: Context): Promise<string> {
  const cluster = await sql<{ Value: string }>`SHOW STATUS LIKE 'wsrep_cluster_state_uuid'`.execute(context.db);
  const server = await sql<{ id: string }>`SELECT CONCAT(@@hostname, ':', @@datadir) AS id`.execute(context.db);
  const clusterId = cluster.rows[0]?.Value.replace(/^[0-]*$/, '');
  return digest([clusterId || server.rows[0]?.id, context.schemaName, context.id, await creationTime(context)]);
}

/**
 * Whether a recorded identity, or a fingerprint of version 0.1, is this context's. A fingerprint that differs gives
 * `unsure`: the same data on another server has another fingerprint.
 */
export async function recognise(context: Context, recorded: string): Promise<'same' | 'other' | 'unsure'> {
  if (recorded.startsWith(IDENTITY_PREFIX)) return recorded === (await identityOf(context)) ? 'same' : 'other';
  return recorded === (await releasedFingerprintOf(context)) ? 'same' : 'unsure';
}
