import { sql } from 'kysely';
import { IdSet, type Loader } from '#model';
import { itemFolders, pimFolders } from '../folders/own-folders.js';
import { INTERNAL_CALENDAR } from '../ids.js';

const account = INTERNAL_CALENDAR;

export interface AttendedEvents {
  readonly inOwnFolders: IdSet;
  /** By event, the members who attend it in no private folder of the team. */
  readonly elsewhere: ReadonlyMap<number, readonly number[]>;
  /** The members who have an event in a private folder, in the order of their IDs. */
  holdersOf(event: unknown): readonly number[];
}

/** A meeting is one row for all its attendees, and each attendee's row names the folder in which they see it. */
export const attendedEvents: Loader<AttendedEvents> = async (scope) => {
  const own = new Set<unknown>(Array.from((await scope.once(pimFolders)).ids.values, String));
  const inOwnFolders = new IdSet();
  const [holders, elsewhere] = [new Map<number, number[]>(), new Map<number, number[]>()];
  // Users, groups and resources share one sequence, so the number alone finds the members' rows.
  const rows = scope.select('calendar_attendee', { account, entity: scope.users }, [
    sql`event`,
    sql`folder`,
    sql`entity`,
  ]);
  for await (const batch of rows) {
    for (const cells of batch) {
      const [event, user, isOwn] = [cells[0] as number, cells[2] as number, own.has(cells[1])];
      if (isOwn) inOwnFolders.add(event);
      // One user alone can have a million events, and needs no list for each.
      if (isOwn && !scope.isTeam) continue;
      const lists = isOwn ? holders : elsewhere;
      lists.get(event)?.push(user) ?? lists.set(event, [user]);
    }
  }
  for (const users of holders.values()) users.sort((one, other) => one - other);
  const [alone, nobody] = [[scope.user], []];
  return {
    inOwnFolders,
    elsewhere,
    holdersOf: (event) => holders.get(Number(event)) ?? (inOwnFolders.has(Number(event)) ? alone : nobody),
  };
};

/** The events that name their folder themselves: those of public calendars, and those without attendees. */
export const foldersOfEvents: Loader<Map<unknown, string | null>> = async (scope) => {
  const folders = new Map<unknown, string | null>();
  const inFolders = { account, folder: await scope.once(itemFolders) };
  await scope.each('calendar_event', inFolders, ['id', 'folder'], ({ id, folder }) => folders.set(id, folder));
  return folders;
};

export const selectedEvents: Loader<IdSet> = async (scope) => {
  const events = new IdSet((await scope.once(attendedEvents)).inOwnFolders.values);
  for (const id of (await scope.once(foldersOfEvents)).keys()) events.add(Number(id));
  return events;
};
