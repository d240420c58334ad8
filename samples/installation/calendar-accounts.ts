import { SYSTEM_FOLDER } from '../builder/folders.js';
import { asciiJson, encrypted, extended } from './contents.js';
import { ALARM, CALENDAR_ACCOUNT, CONTACT, EVENT, FOLDER, NOT_HERS, OAUTH, USER } from './ids.js';
import type { Scene } from './people.js';

const user = USER.anna;
const YEAR_2100 = 4102444800000;

export async function addCalendarAccounts({ context }: Scene): Promise<void> {
  const account = (id: number, provider: string, userConfig: object, internalConfig: object) => ({
    id,
    user,
    provider,
    userConfig: asciiJson(userConfig),
    internalConfig: asciiJson(internalConfig),
  });
  const cache = { caching: { lastUpdate: 1705309200000 }, lastError: { message: 'Timeout' } };
  const google = { oauthId: OAUTH.calendar, folder: 'primary' };
  await context.insert('calendar_account', [
    account(0, 'chronos', { defaultAlarmDateTime: [{ action: 'DISPLAY', trigger: { duration: '-PT15M' } }] }, {}),
    account(
      CALENDAR_ACCOUNT.birthdays,
      'birthdays',
      { folderTypes: ['private'] },
      { name: 'Geburtstage', color: '#00aaff' },
    ),
    account(
      CALENDAR_ACCOUNT.ical,
      'ical',
      { uri: 'https://feeds.example.com/fixtures.ics', login: 'fan', password: encrypted('feed password') },
      { name: 'Fußball', ical: { etag: 'abc', lastLastModified: 1705309200000 }, ...cache },
    ),
    account(CALENDAR_ACCOUNT.google, 'google', google, {
      ...google,
      name: 'Google',
      syncToken: 'next',
      oldSubscriptionFolder: FOLDER.holidays,
      ...cache,
    }),
    { ...account(0, 'chronos', { note: NOT_HERS }, {}), user: USER.bob },
    { ...account(CALENDAR_ACCOUNT.bobs, 'ical', { uri: `https://feeds.example.com/${NOT_HERS}` }, {}), user: USER.bob },
  ]);

  // A cached event has IDs of its own account, which may be those of a real event.
  const cached = { account: CALENDAR_ACCOUNT.ical };
  await context.insert('calendar_event', { ...cached, id: EVENT.dentist, user, summary: `Cup final ${NOT_HERS}` });
  await context.insert('calendar_attendee', {
    ...cached,
    event: EVENT.dentist,
    entity: -5,
    uri: `mailto:${NOT_HERS}@example.com`,
  });
  await context.insert('calendar_alarm', {
    ...cached,
    id: ALARM.dentist,
    event: `${EVENT.dentist}`,
    user,
    action: 'DISPLAY',
    uid: NOT_HERS,
  });
}

export async function addAlarms({ context, bob }: Scene): Promise<void> {
  const { birthdays } = CALENDAR_ACCOUNT;
  const alarms = [
    { id: ALARM.dentist, event: EVENT.dentist, uid: 'alarm-dentist', folder: FOLDER.calendar },
    {
      id: ALARM.standup,
      event: EVENT.standup,
      uid: 'alarm-standup',
      folder: FOLDER.calendar,
      recurrence: 'Europe/Berlin:21000104T090000',
    },
    { id: ALARM.bobs, event: EVENT.standup, uid: NOT_HERS, folder: bob.folders.calendar, user: bob.id },
    { id: ALARM.public, event: EVENT.public, uid: NOT_HERS, folder: FOLDER.publicCalendar },
    {
      id: ALARM.dentist,
      event: `${FOLDER.contacts}-${CONTACT.zoe}`,
      uid: 'alarm-birthday',
      folder: 0,
      account: birthdays,
    },
    {
      id: ALARM.standup,
      event: `${SYSTEM_FOLDER.globalAddressBook}-${CONTACT.bob}`,
      uid: NOT_HERS,
      folder: 0,
      account: birthdays,
    },
  ];
  const common = { account: 0, user, action: 'DISPLAY' };
  for (const { id, event, uid, folder, recurrence, ...key } of alarms) {
    await context.insert('calendar_alarm', {
      ...common,
      ...key,
      id,
      uid,
      event: `${event}`,
      triggerDuration: '-PT15M',
      triggerRelated: 'START',
      extendedProperties: extended({ DESCRIPTION: 'Reminder' }),
    });
    await context.insert('calendar_alarm_trigger', {
      ...common,
      ...key,
      alarm: id,
      eventId: `${event}`,
      folder: `${folder}`,
      recurrence,
      triggerDate: YEAR_2100,
      // A delivery worker has claimed it.
      ...(uid === 'alarm-standup' && { processed: 1705309200000, claim: Buffer.alloc(16, 0xc1) }),
    });
  }
  await context.insert('calendar_alarm', {
    ...common,
    id: ALARM.past,
    event: `${EVENT.invitation}`,
    uid: 'alarm-acknowledged',
    triggerDate: 1717494300000,
    acknowledged: 1717494360000,
  });
}
