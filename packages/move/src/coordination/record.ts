import * as z from 'zod/mini';
import { RefusalError } from '#errors';
import { OWN_ATTRIBUTE_PREFIX } from '#kinds';
import { derivedUuid, recorded, TeamRecord } from '#model';
import type { Context } from '#ox';
import type { Marker } from './marker.js';

/** The import's ID and the number of the part follow. The rows are attributes of the first member. */
const RECORD_PREFIX = `${OWN_ATTRIBUTE_PREFIX}record/`;
/** In characters. A part fits the column `value` even at four bytes each. */
const PART = /.{1,2000}/gsu;

const recordSchema = z.record(z.string(), z.unknown());

export { recordedRanges } from '#model';

/** The target's IDs of the top folders of the public trees that came along. */
export const recordedPublicFolders = recorded<number[]>('publicFolders', () => []);

const partsOf = (importId: string) => `${RECORD_PREFIX}${importId}/`;

/** Only inside the import's transaction. Returns the number of rows, for the markers. */
export async function writeRecord(context: Context, importId: string, userId: number, record: TeamRecord) {
  const parts = record.isEmpty ? [] : (JSON.stringify(record).match(PART) ?? []);
  for (const [index, value] of parts.entries()) {
    const name = partsOf(importId) + String(index).padStart(6, '0');
    const row = { cid: context.id, id: userId, name, value, uuid: derivedUuid(name) };
    await context.db.insertInto('user_attribute').values(row).execute();
  }
  return parts.length > 0 ? { userId, parts: parts.length } : undefined;
}

/** What the import of a marker has decided. It is empty for a plain import of one user. */
export async function readRecord(context: Context, { importId, record: place }: Marker): Promise<TeamRecord> {
  if (!place) return new TeamRecord();
  const rows = await context.db
    .selectFrom('user_attribute')
    .select('value')
    .where('cid', '=', context.id)
    .where('id', '=', place.userId)
    .where('name', 'like', `${partsOf(importId)}%`)
    .orderBy('name')
    .execute();
  try {
    return new TeamRecord(recordSchema.parse(JSON.parse(rows.map(({ value }) => value).join(''))));
  } catch {
    throw new RefusalError(
      'record-missing',
      `The import recorded its decisions in the attributes ${partsOf(importId)}… of user ${place.userId} in context ${context.id}, and they are gone or damaged. Without them, nothing tells what the copy should be.`,
    );
  }
}

export async function deleteRecord(context: Context, { importId, record: place }: Marker): Promise<void> {
  if (!place) return;
  await context.db
    .deleteFrom('user_attribute')
    .where('cid', '=', context.id)
    .where('id', '=', place.userId)
    .where('name', 'like', `${partsOf(importId)}%`)
    .execute();
}
