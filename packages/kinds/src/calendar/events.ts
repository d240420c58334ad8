import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Scope, Source, Table } from '#model';
import {
  author,
  context,
  fixed,
  IdSet,
  isId,
  memoized,
  newId,
  objectOwners,
  ref,
  reservedId,
  type Settler,
  sensitive,
  table,
  word,
} from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { replaceOutsiders } from '../item-owners.js';
import { peopleIn } from '../people.js';
import { words } from '../vocabulary.js';
import { extendedProperties } from './extended-properties.js';
import { OCCURRENCE_REMOVED } from './findings.js';
import { foreignOccurrences, skipOccurrences } from './foreign-occurrences.js';
import { copiedEvents, eventOwner, invitations, partCopier } from './invitations.js';
import { eventMerge } from './merge.js';
import { adaptOrganizer, organizer, organizingUser, settleOrganizer, usersInOrganizer } from './organizer.js';
import { selectedEvents } from './selected-events.js';

const account = INTERNAL_CALENDAR;

async function organizersOf(scope: Scope, id: IdSet): Promise<IdSet> {
  const users = new IdSet();
  // A collation that ignores case would merge different resource IDs.
  const texts = scope.select('calendar_event', { account, id }, [sql`CAST(organizer AS BINARY)`], { distinct: true });
  for await (const batch of texts) {
    for (const user of batch.flatMap(([text]) => usersInOrganizer(String(text)))) if (isId(user)) users.add(user);
  }
  return users;
}

async function settleEvents(source: Source): Promise<Settler> {
  const { scope, report } = source;
  const own = await scope.ids(ids.event);
  const people = await peopleIn(scope, own.size, () => organizersOf(scope, own));
  const [invited, ownerOf] = [await scope.once(invitations), await scope.once(eventOwner)];
  const skipped = await foreignOccurrences(scope, own, invited);
  const contextId = scope.context.id;
  const alone = memoized((text) => settleOrganizer(text, { contextId, userId: scope.user }, people));

  /** Gives the row the calendar user whose event it is in the archive, and says who stays internal in it. */
  const settleHolder = (row: Row) => {
    const holder = invited.copy.get(row.id)?.holder;
    const organizing = organizingUser(String(row.organizer ?? ''));
    const isInternal = (user: unknown) => (holder === undefined ? scope.moves(user) : user === holder);
    const userId = !row.folder && isInternal(organizing) ? Number(organizing) : ownerOf(row.id);
    if (row.user) replaceOutsiders(source, events, row, ['user'], userId);
    if (row.user && holder !== undefined) row.user = holder;
    return { contextId, userId, isInternal };
  };

  return {
    copies: (row) => invited.copiesOf.get(row.id)?.map(({ id, series }) => ({ ...row, id, series })),
    row(row) {
      const found = () => ({ object: { noun: 'event', id: row.id, name: row.summary?.toString() } });
      const insiders = scope.isJoined ? settleHolder(row) : undefined;
      if (typeof row.organizer === 'string') {
        const { value, findings } = insiders ? settleOrganizer(row.organizer, insiders, people) : alone(row.organizer);
        row.organizer = value;
        for (const finding of findings) report.add(finding, 'calendar_event.organizer', found);
      }
      const occurrences = skipped.get(Number(row.id));
      if (occurrences) report.add(OCCURRENCE_REMOVED, 'calendar_event', found, skipOccurrences(row, occurrences));
      return row;
    },
  };
}

export const events: Table = table('calendar_event', {
  about: { noun: 'event', name: 'summary', item: 'id', folder: 'folder' },
  rows: async (scope) => ({ account, id: await scope.once(selectedEvents) }),
  shared: true,
  owner: (row, facts) => row.user || facts.get(objectOwners).get(ids.folder.name)?.get(Number(row.folder)),
  furtherIds: async (scope) => [...(await scope.once(invitations)).copy.values()].map(({ id }) => id),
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
  shared: true,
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
  async settle({ scope }) {
    const invited = await scope.once(invitations);
    const parts = new Map<number, number>();
    const ofCopied = { account, event: copiedEvents(invited) };
    await scope.each('calendar_conference', ofCopied, ['id', 'event'], ({ id, event }) => parts.set(id, event));
    return { copies: partCopier(invited, parts, await scope.ids(ids.conference), 'event') };
  },
});
