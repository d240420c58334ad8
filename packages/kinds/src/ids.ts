import { type Fact, type IdSpace, idSpace, spaceWithin, tally } from '#model';

/** The groupware calendar, which all users of a context share. */
export const INTERNAL_CALENDAR = 0;
export const PRIMARY_MAIL_ACCOUNT = 0;

/** Each "My files" whose owner has another Drive folder with a lower ID. */
export const overtakenMyFiles: Fact<number[]> = () => [];

const inInternalCalendar = { column: 'account', value: INTERNAL_CALENDAR } as const;

/** The ID spaces that more than one kind refers to. */
export const ids = {
  // OX takes the user's default Drive folder with the lowest ID for "My files".
  folder: idSpace('folder', { table: 'sequence_folder' }, { first: (facts) => facts.get(overtakenMyFiles) }),
  // Users, groups and resources draw from one counter.
  group: idSpace('group', { table: 'sequence_principal' }),
  resource: idSpace('resource', { table: 'sequence_principal' }),
  contact: idSpace('contact', { table: 'sequence_contact' }),
  task: idSpace('task', { table: 'sequence_task' }),
  document: idSpace('file', { table: 'sequence_infostore' }),
  event: idSpace('event', { table: 'calendar_event_sequence', key: inInternalCalendar }),
  conference: idSpace('conference', { table: 'calendar_conference_sequence', key: inInternalCalendar }),
  calendarAccount: idSpace('calendar account', { table: 'sequence_subscriptions' }, { constant: INTERNAL_CALENDAR }),
  mailAccount: idSpace('mail account', { table: 'sequence_mail_service' }, { constant: PRIMARY_MAIL_ACCOUNT }),
  oauthAccount: idSpace('OAuth account', {
    table: 'sequenceIds',
    key: { column: 'type', value: 'com.openexchange.oauth.account' },
  }),
} as const;

/** Each calendar account numbers its alarms itself. */
export const alarmIds: IdSpace = {
  name: 'alarm',
  sequence: (account) => ({ table: 'calendar_alarm_sequence', key: { column: 'account', value: account } }),
};

const internalAlarms = spaceWithin(alarmIds, ids.calendarAccount, INTERNAL_CALENDAR);

export function alarmsOf(account: number): IdSpace {
  return account === INTERNAL_CALENDAR ? internalAlarms : spaceWithin(alarmIds, ids.calendarAccount, account);
}

/** How many attachments each contact and each task has. */
export const attachmentsOf = { contact: tally(), task: tally() } as const;
