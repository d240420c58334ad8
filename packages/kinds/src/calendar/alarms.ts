import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Loader, Scope } from '#model';
import {
  choice,
  context,
  embedded,
  fixed,
  IdSet,
  newId,
  OUTSIDE,
  owner,
  plain,
  type Role,
  ref,
  table,
  word,
} from '#model';
import { mapDecimal } from '../folder-id.js';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { alarmIds, alarmsOf, INTERNAL_CALENDAR, ids } from '../ids.js';
import { words } from '../vocabulary.js';
import { acceptRecompressed, renameRecipient } from './alarm-recipient.js';
import { extendedProperties } from './extended-properties.js';
import { FOREIGN_ALARM } from './findings.js';
import { invitations } from './invitations.js';
import { alarmMerge } from './merge.js';

const birthdayAccounts: Loader<IdSet> = (scope) =>
  scope.column('calendar_account', { user: scope.users, provider: 'birthdays' }, 'id');

/** Asking by event takes a query for every few hundred, so the context's alarms are scanned where they are fewer. */
export const eventsWithAlarms: Loader<IdSet> = async (scope) => {
  const events = await scope.ids(ids.event);
  const alarmed = await scope.columnIfFew('calendar_alarm', { account: INTERNAL_CALENDAR }, 'event', events.size);
  return alarmed ? new IdSet(alarmed.values.filter((id) => events.has(id))) : events;
};

const isInternal = (row: Row) => row.account === INTERNAL_CALENDAR;
const ofAccount = (row: Row) => alarmsOf(Number(row.account));

/** A birthday is computed from a contact, and its ID is `<folder>-<contact>`. */
const birthday = embedded(
  'folder ID and contact ID',
  (value, references) => {
    const [, folder, contact] = /^(\d+)-(\d+)$/.exec(value) ?? [];
    const isOwn = folder === String(SYSTEM_FOLDER.globalAddressBook);
    const mapped = [
      isOwn ? folder : mapDecimal(ids.folder, folder, references),
      mapDecimal(ids.contact, contact, references),
    ];
    return mapped.includes(undefined) ? OUTSIDE : mapped.join('-');
  },
  { required: true, privacy: { keepIf: /^\d+-\d+$/ }, finding: FOREIGN_ALARM },
);

const event = choice(isInternal, [[true, ref(ids.event, { decimal: true, finding: FOREIGN_ALARM })]], birthday);

/** The times of a birthday's alarm give the birthday away. */
const timing = (role: Role = plain()): Role => ({
  ...role,
  privacy: (time, mask, row) => (isInternal(row) ? mask.apply(role.privacy, time) : undefined),
});

const ofUser = { cid: context(), user: owner(), account: ref(ids.calendarAccount) };

/** Returns a function that moves an alarm of an invitation to its user's own copy, or to no event if they have none. */
async function toOwnCopy(scope: Scope, column: string): Promise<(row: Row) => Row> {
  const { copiesOf } = await scope.once(invitations);
  return (row) => {
    const copies = isInternal(row) && copiesOf.get(Number(row[column]));
    return copies ? { ...row, [column]: copies.find(({ holder }) => holder === row.user)?.id.toString() } : row;
  };
}

/** Alarms are personal: those of colleagues on the same event stay behind. */
export const alarms = table('calendar_alarm', {
  about: { noun: 'alarm', item: 'event' },
  rows: async (scope) => [
    { account: INTERNAL_CALENDAR, user: scope.users, event: await scope.once(eventsWithAlarms) },
    { account: await scope.once(birthdayAccounts), user: scope.users },
  ],
  shared: true,
  merge: alarmMerge,
  key: ['account', 'id'],
  columns: {
    ...ofUser,
    id: newId(alarmIds, { part: ofAccount }),
    event,
    action: words.alarmAction,
    repetition: words.duration,
    triggerDuration: words.duration,
    triggerRelated: word(/START|END/),
    extendedProperties,
    acknowledged: timing(),
    triggerDate: timing(),
    timestamp: timing(),
  },
  personal: ['uid', 'relatedTo'],
  settle: async ({ scope }) => ({ row: await toOwnCopy(scope, 'event') }),
  adapt: renameRecipient,
  accept: acceptRecompressed,
});

/** OX reads due alarms from this table alone. */
export const triggers = table('calendar_alarm_trigger', {
  about: { noun: 'alarm trigger', item: 'eventId' },
  rows: async (scope) => [
    { account: INTERNAL_CALENDAR, user: scope.users },
    { account: await scope.once(birthdayAccounts), user: scope.users },
  ],
  shared: true,
  key: ['account', 'alarm'],
  columns: {
    ...ofUser,
    alarm: ref(ofAccount, { finding: FOREIGN_ALARM }),
    eventId: event,
    folder: choice(isInternal, [[true, ref(ids.folder, { decimal: true, finding: FOREIGN_ALARM })]], fixed('0')),
    // A claim of a delivery worker in the source would keep the alarm from firing.
    processed: fixed('0'),
    claim: fixed(undefined),
    action: words.alarmAction,
    recurrence: timing(words.recurrenceIds),
    triggerDate: timing(),
    relatedTime: timing(),
    floatingTimezone: words.timeZone,
  },
  plain: ['pushed'],
  async settle({ scope }) {
    const inOwnCopy = await toOwnCopy(scope, 'eventId');
    return {
      lookups: {
        seenIn: sql`(SELECT a.folder FROM calendar_attendee AS a WHERE a.cid = calendar_alarm_trigger.cid
        AND a.account = ${INTERNAL_CALENDAR} AND a.entity = calendar_alarm_trigger.user AND a.event =
          CAST(IF(calendar_alarm_trigger.account = ${INTERNAL_CALENDAR}, calendar_alarm_trigger.eventId, 0) AS UNSIGNED))`,
      },
      row: (row, { seenIn }) => inOwnCopy(typeof seenIn === 'string' ? { ...row, folder: seenIn } : row),
    };
  },
});
