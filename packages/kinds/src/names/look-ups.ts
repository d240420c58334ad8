import { type RawBuilder, sql } from 'kysely';
import type { IdSet, Scope, Selection, TableName } from '#model';
import { datetimeConverter, storedTimeZone, UTC } from '#ox';
import { INTERNAL_CALENDAR } from '../ids.js';

/** What the source knows of an object or a party, beside its ID. */
export interface Known {
  readonly name?: string | undefined;
  readonly address?: string | undefined;
  readonly date?: string | undefined;
  /** The ID of a file's folder, which the file's path needs. */
  readonly inFolder?: string | undefined;
}

export type LookUp = (scope: Scope, ids: IdSet) => Promise<Map<number, Known>>;

function lookUp<Name extends TableName>(
  table: Name,
  idColumn: string,
  fields: Partial<Record<keyof Known, RawBuilder<unknown>>>,
  where: Selection<Name> = {},
): LookUp {
  return async (scope, ids) => {
    const known = new Map<number, Known>();
    const toUtc = fields.date && datetimeConverter(await storedTimeZone(scope.context), UTC);
    const columns = [sql.id(idColumn), ...Object.values(fields)];
    for await (const batch of scope.select(table, { ...where, [idColumn]: ids }, columns)) {
      for (const [id, ...cells] of batch) {
        const values = Object.keys(fields).map((field, index) => [field, cells[index]?.toString() || undefined]);
        const found: Known = Object.fromEntries(values);
        known.set(Number(id), found.date ? { ...found, date: isoDate(found.date, toUtc) } : found);
      }
    }
    return known;
  };
}

/** A stored time, a slash and the form that it is to get, as ISO 8601. */
function isoDate(stored: string, toUtc: ((value: string) => string) | undefined): string {
  const [time = '', form] = stored.split('/');
  const utc = toUtc?.(time) ?? time;
  return form === 'day' ? utc.slice(0, 10) : utc.replace(' ', 'T') + form;
}

/** An event with a zone is at an instant. One without is at that time on any clock. */
const eventStart = sql`CONCAT(start, CASE WHEN allDay THEN '/day' WHEN startTimezone IS NULL THEN '/' ELSE '/Z' END)`;
const taskEnd = sql`CONCAT(\`end\`, '/day')`;
const fileName = sql`(SELECT COALESCE(NULLIF(d.filename, ''), d.title) FROM infostore_document AS d
  WHERE d.cid = infostore.cid AND d.infostore_id = infostore.id AND d.version_number = infostore.version)`;

const contact = lookUp('prg_contacts', 'intfield01', { name: sql`field01` });
const user = lookUp('user', 'id', { address: sql`mail` });
const resource = lookUp('resource', 'id', { name: sql`displayName`, address: sql`mail` });
export const FILES = lookUp('infostore', 'id', { name: fileName, inFolder: sql`folder_id` });

/** How to find out about each noun that cases use. Folders have paths, and other nouns bring their own names. */
export const LOOK_UPS: ReadonlyMap<string | undefined, LookUp> = new Map(
  Object.entries({
    event: lookUp('calendar_event', 'id', { name: sql`summary`, date: eventStart }, { account: INTERNAL_CALENDAR }),
    task: lookUp('task', 'id', { name: sql`title`, date: taskEnd }),
    contact,
    list: contact,
    file: FILES,
    version: FILES,
    user,
    guest: user,
    individual: user,
    group: lookUp('groups', 'id', { name: sql`displayName` }),
    resource,
    room: resource,
  }),
);
