import { sql } from 'kysely';
import type { Loader, Scope, Source } from '#model';
import {
  author,
  context,
  fixed,
  IdSet,
  isId,
  memoized,
  newId,
  ref,
  reservedId,
  type Settler,
  sensitive,
  table,
  word,
} from '#model';
import { pimFolders } from '../folders/own-folders.js';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { peopleIn } from '../people.js';
import { words } from '../vocabulary.js';
import { extendedProperties } from './extended-properties.js';
import { OCCURRENCE_REMOVED } from './findings.js';
import { foreignOccurrences, skipOccurrences } from './foreign-occurrences.js';
import { eventMerge } from './merge.js';
import { adaptOrganizer, organizer, settleOrganizer, usersInOrganizer } from './organizer.js';

const account = INTERNAL_CALENDAR;

/** A meeting is one row for all its attendees, and each attendee's row names the folder in which they see it. */
export const attendedEvents: Loader<{ inOwnFolders: IdSet; elsewhere: IdSet }> = async (scope) => {
  const own = new Set<unknown>(Array.from((await scope.once(pimFolders)).ids.values, String));
  const [inOwnFolders, elsewhere] = [new IdSet(), new IdSet()];
  // Users, groups and resources share one sequence, so the number alone finds the user's rows.
  for await (const batch of scope.select('calendar_attendee', { account, entity: scope.user }, [
    sql`event`,
    sql`folder`,
  ])) {
    for (const cells of batch) (own.has(cells[1]) ? inOwnFolders : elsewhere).add(cells[0] as number);
  }
  return { inOwnFolders, elsewhere };
};

/** An event without attendees names its folder itself. */
const eventsInOwnFolders: Loader<IdSet> = async (scope) => {
  const events = new IdSet((await scope.once(attendedEvents)).inOwnFolders.values);
  const folder = (await scope.once(pimFolders)).ids;
  await scope.each('calendar_event', { account, folder }, ['id'], ({ id }) => events.add(id));
  return events;
};

async function organizersOf(scope: Scope, id: IdSet): Promise<IdSet> {
  const users = new IdSet();
  // A collation that ignores case would merge different resource IDs.
  const texts = scope.select('calendar_event', { account, id }, [sql`CAST(organizer AS BINARY)`], { distinct: true });
  for await (const batch of texts) {
    for (const user of batch.flatMap(([text]) => usersInOrganizer(String(text)))) if (isId(user)) users.add(user);
  }
  return users;
}

async function settleEvents({ scope, report }: Source): Promise<Settler> {
  const own = await scope.ids(ids.event);
  const people = await peopleIn(scope, own.size, () => organizersOf(scope, own));
  const skipped = await foreignOccurrences(scope, own);
  const self = { contextId: scope.context.id, userId: scope.user };
  const settled = memoized((text) => settleOrganizer(text, self, people));

  return {
    row(row) {
      const found = () => ({ object: { noun: 'event', id: row.id, name: row.summary?.toString() } });
      if (typeof row.organizer === 'string') {
        const { value, findings } = settled(row.organizer);
        row.organizer = value;
        for (const finding of findings) report.add(finding, 'calendar_event.organizer', found);
      }
      const occurrences = skipped.get(Number(row.id));
      if (occurrences) report.add(OCCURRENCE_REMOVED, 'calendar_event', found, skipOccurrences(row, occurrences));
      return row;
    },
  };
}

export const events = table('calendar_event', {
  about: { noun: 'event', name: 'summary', item: 'id', folder: 'folder' },
  rows: async (scope) => ({ account, id: await scope.once(eventsInOwnFolders) }),
  merge: eventMerge,
  key: ['id'],
  quota: 'calendar',
  columns: {
    cid: context(),
    account: fixed(account),
    id: newId(ids.event),
    // The user can be invited to one occurrence only. OX keeps an ID free for its series, and so do we.
    series: reservedId(ids.event),
    folder: ref(ids.folder, { decimal: true, dangling: 'null' }),
    user: author({ optional: true }),
    createdBy: author({ optional: true }),
    modifiedBy: author({ optional: true }),
    organizer,
    startTimezone: words.timeZone,
    endTimezone: words.timeZone,
    rrule: words.recurrenceRule,
    rDate: words.recurrenceIds,
    exDate: words.recurrenceIds,
    overriddenDate: words.recurrenceIds,
    recurrence: words.recurrenceIds,
    class: word(/PUBLIC|PRIVATE|CONFIDENTIAL/),
    status: word(/CONFIRMED|TENTATIVE|CANCELLED/),
    color: word(/#[0-9A-Fa-f]{6}/),
    location: sensitive(),
    url: sensitive(),
    geo: sensitive(),
    extendedProperties,
  },
  personal: ['uid', 'relatedTo', 'filename', 'summary', 'description', 'categories'],
  plain: [
    'timestamp',
    'dtstamp',
    'created',
    'modified',
    'start',
    'end',
    'allDay',
    'sequence',
    'transp',
    'attendeePrivileges',
    'rangeFrom',
    'rangeUntil',
  ],
  settle: settleEvents,
  adapt(row, arrival) {
    if (typeof row.organizer === 'string') row.organizer = adaptOrganizer(row.organizer, arrival);
    return row;
  },
});

export const conferences = table('calendar_conference', {
  about: { noun: 'conference', name: 'label', item: 'event' },
  rows: async (scope) => ({ account, event: await scope.ids(ids.event) }),
  key: ['id'],
  notNull: ['uri'],
  columns: {
    cid: context(),
    account: fixed(account),
    id: newId(ids.conference),
    event: ref(ids.event),
    // It often holds the meeting's password.
    uri: { ...sensitive(), secret: true },
    features: word(/(?:(?:AUDIO|CHAT|FEED|MODERATOR|PHONE|SCREEN|VIDEO),?)+/),
    extendedParameters: extendedProperties,
  },
  personal: ['label'],
});
