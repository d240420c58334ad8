import type { Archive, Member, Row } from '#archive';
import type { Context } from '#ox';
import { derivedUuidOfCopy } from '../import/renumbering.js';

/** What the rows of a user say about the archive, without any marker. */
export interface Likeness {
  /** The user is the original or some copy of it. */
  readonly related: boolean;
  /** Undefined where an original and a copy would look alike. */
  readonly side: 'source' | 'copy' | undefined;
}

async function allRows(archive: Archive, kind: string, table: string): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of archive.rows(kind, table)) all.push(...rows);
  return all;
}

/** Import replaces the random UUID of each attribute with one that it derives from it. */
async function sideByAttributes(context: Context, userId: number, archive: Archive): Promise<Likeness['side']> {
  const attributes = context.db.selectFrom('user_attribute').select('uuid').where('cid', '=', context.id);
  const stored = new Set(
    (await attributes.where('id', '=', userId).execute()).map(({ uuid }) => uuid?.toString('base64')),
  );
  const archived = (await allRows(archive, 'settings', 'user_attribute')).map(({ uuid }) => String(uuid));
  if (archived.some((uuid) => stored.has(derivedUuidOfCopy(context.id, userId, uuid)))) return 'copy';
  return archived.some((uuid) => stored.has(uuid)) ? 'source' : undefined;
}

/**
 * A user's own contact keeps its ID, its UID and its creation time for life, and a copy keeps the last two.
 * Logins and addresses prove nothing, since provisioning can give the same ones to a new user.
 */
export async function likenessOf(
  context: Context,
  userId: number,
  archive: Archive,
  member: Member,
): Promise<Likeness> {
  const contacts = await allRows(archive, 'user', 'prg_contacts');
  const archived = contacts.find(({ userid }) => userid === member.userId) ?? contacts[0];
  const stored = await context.db
    .selectFrom('user')
    .innerJoin('prg_contacts as c', (join) =>
      join.onRef('c.cid', '=', 'user.cid').onRef('intfield01', '=', 'contactId'),
    )
    .select(['contactId', 'c.uid', 'c.creating_date'])
    .where('user.cid', '=', context.id)
    .where('user.id', '=', userId)
    .executeTakeFirst();
  const side = await sideByAttributes(context, userId, archive);
  // Without the contact nothing can be told, and the comparison shows that it is missing.
  if (!stored) return { related: true, side };
  const related = archived?.uid ? archived.uid === stored.uid : archived?.creating_date === stored.creating_date;
  if (side) return { related: related || side === 'copy', side };
  return { related, side: stored.contactId === archived?.intfield01 ? undefined : 'copy' };
}
