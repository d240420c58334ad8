import * as z from 'zod/mini';
import { OWN_ATTRIBUTE_PREFIX } from '#kinds';
import { derivedUuid } from '#model';
import type { Context } from '#ox';

/** The archive's ID follows, so a user has one marker per archive. */
const MARKER_PREFIX = `${OWN_ATTRIBUTE_PREFIX}archive/`;

const id = z.int().check(z.positive());

const markerSchema = z.object({
  /** First, because OX's index on the value covers only its start. */
  importId: z.uuid(),
  archiveId: z.uuid(),
  importedAt: z.string(),
  contextId: id,
  userId: id,
  /** The original, as the archive's manifest names it. */
  source: z.object({ installation: z.string(), contextId: id, userId: id }),
  /** The names that the import gave the copy. */
  names: z.object({ login: z.string(), email: z.string(), displayName: z.string() }),
  /** The tables that the import left out, with consent. */
  droppedTables: z.array(z.string()),
  /** The user existed before, so only the import's receipt tells its rows from the user's own. */
  into: z.optional(z.literal(true)),
  /** Where the import's record is, if it has one. */
  record: z.optional(z.object({ userId: id, parts: id })),
});

/** A row on a user that proves which import made the user, and from which archive. */
export type Marker = z.infer<typeof markerSchema>;

/** Only inside the import's transaction: the marker must appear together with the user's rows. */
export async function writeMarker(context: Context, marker: Marker): Promise<void> {
  const name = MARKER_PREFIX + marker.archiveId;
  const value = JSON.stringify(markerSchema.parse(marker));
  const uuid = derivedUuid(`${marker.importId}/${marker.userId}`);
  await context.db
    .insertInto('user_attribute')
    .values({ cid: context.id, id: marker.userId, name, value, uuid })
    .execute();
}

/** Only inside an undo's transaction. False if this very marker is no longer there. */
export async function deleteMarker(
  { db, id: cid }: Context,
  { userId, archiveId, importId }: Marker,
): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('user_attribute')
    .where('cid', '=', cid)
    .where('id', '=', userId)
    .where('name', '=', MARKER_PREFIX + archiveId)
    .where('value', 'like', `{"importId":"${importId}"%`)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0n;
}

function parsed(value: string): Marker | undefined {
  try {
    return markerSchema.parse(JSON.parse(value));
  } catch {
    return undefined;
  }
}

function markerRows({ db, id: cid }: Context) {
  return db
    .selectFrom('user_attribute as marker')
    .innerJoin('user', (join) => join.onRef('user.cid', '=', 'marker.cid').onRef('user.id', '=', 'marker.id'))
    .select(['marker.id', 'marker.value'])
    .where('marker.cid', '=', cid)
    .where('marker.name', 'like', `${MARKER_PREFIX}%`)
    .orderBy('marker.id');
}

/** Other tools copy a user's attributes to another user, so a marker counts only on the user whom it names. */
async function read(context: Context, query: ReturnType<typeof markerRows>): Promise<Marker[]> {
  return (await query.execute()).flatMap((row) => {
    const marker = parsed(row.value);
    return marker?.contextId === context.id && marker.userId === row.id ? [marker] : [];
  });
}

/** One for each archive that was imported into the user. None for an original, or a copy that version 0.1 made. */
export function markersOfUser(context: Context, userId: number): Promise<Marker[]> {
  return read(context, markerRows(context).where('marker.id', '=', userId));
}

/** The copies of an archive in a context. It can have been imported more than once, under other names. */
export function markersOfArchive(context: Context, archiveId: string): Promise<Marker[]> {
  return read(context, markerRows(context).where('marker.name', '=', MARKER_PREFIX + archiveId));
}

/** The users of an import. There are none unless it has committed. */
export function markersOfImport(context: Context, importId: string): Promise<Marker[]> {
  return read(context, markerRows(context).where('marker.value', 'like', `{"importId":"${importId}"%`));
}

/** The copies of an original in a context, whichever archive they came from. */
export function markersOfOriginal(context: Context, { installation, contextId, userId }: Marker['source']) {
  const source = JSON.stringify({ installation, contextId, userId }).replace(/[\\%_]/g, '\\$&');
  return read(context, markerRows(context).where('marker.value', 'like', `%"source":${source}%`));
}
