import { inflateSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { type Move, moveUser, SCHEMA_VERSIONS } from '../support/index.js';

const DENTIST = 'Zahnärztin 🦷';
/** User 9101 of context 42. */
const NEW_ANNA = 'urn:uuid:0000002a-0000-238d-00fc-c0e11e000001';
const decoded = (bytes) => JSON.parse(String(inflateSync(bytes.subarray(1))));

describe.each(SCHEMA_VERSIONS)('the calendar in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const event = async (summary) =>
    (await move.target.sql('SELECT * FROM calendar_event WHERE id = ?', [await move.id('event', summary)]))[0];
  const attendees = async (summary, columns) =>
    values(`SELECT ${columns} FROM calendar_attendee WHERE event = ? ORDER BY uri`, [await move.id('event', summary)]);
  const organizer = async (summary) => (await event(summary)).organizer?.replace(/\r\n$/, '');

  test('has every event of the private calendars, each in its folder', async () => {
    const events = await values(`SELECT summary, fname FROM calendar_event e
      LEFT JOIN calendar_attendee a ON a.event = e.id AND a.entity = @user
      LEFT JOIN oxfolder_tree ON fuid = COALESCE(e.folder, a.folder) AND fuid > 9300
      WHERE e.id > 9400 OR e.user = @user ORDER BY BINARY summary`);
    expect(events).toEqual([
      ['Budget', 'Calendar'],
      ['Day off', 'Holidays 🏖️'],
      ['Farewell', 'Calendar'],
      ['Lunch', 'Holidays 🏖️'],
      ['Night run', 'Calendar'],
      ['Review with Anna', 'Calendar'],
      ['Sales pitch', 'Calendar'],
      ['Standup', 'Calendar'],
      ['Standup, later', 'Calendar'],
      ['Workshop 1', 'Calendar'],
      ['Workshop 2', 'Calendar'],
      [DENTIST, 'Calendar'],
    ]);
  });

  test('makes the new user the author of each event, where it has one', async () => {
    expect(
      await values('SELECT DISTINCT user, createdBy, modifiedBy FROM calendar_event WHERE id > 9400 ORDER BY 3'),
    ).toEqual([
      [9101, 9101, null],
      [9101, 9101, 9101],
    ]);
  });

  test('keeps texts, places and extended properties', async () => {
    const dentist = await event(DENTIST);
    expect(dentist).toMatchObject({
      location: '',
      description: null,
      class: 'PRIVATE',
      categories: 'Health,Private',
      filename: 'dentist.ics',
      uid: 'event-zahnrztin',
      folder: null,
      series: null,
    });
    expect(decoded(dentist.extendedProperties)).toEqual([{ name: 'X-EXAMPLE', value: 'Zähne' }]);
    expect(await values('SELECT ST_AsText(geo) FROM calendar_event WHERE id = ?', [dentist.id])).toEqual([
      ['POINT(52.520008 13.404954)'],
    ]);
  });

  test('keeps times, although export and import run in different time zones', async () => {
    expect(await event(DENTIST)).toMatchObject({
      start: '2024-06-03 08:00:00',
      end: '2024-06-03 09:00:00',
      startTimezone: 'Europe/Berlin',
      rangeFrom: 1717401600000,
      rangeUntil: 1717405200000,
    });
    expect(await event('Night run')).toMatchObject({ start: '2024-03-31 02:30:00', startTimezone: null });
    expect(await event('Day off')).toMatchObject({
      start: '2024-06-07 00:00:00',
      end: '2024-06-08 00:00:00',
      allDay: 1,
    });
  });

  test('keeps an endless series endless, with its exception', async () => {
    const master = await event('Standup');
    expect(master).toMatchObject({
      series: master.id,
      rrule: 'FREQ=WEEKLY;BYDAY=MO',
      rangeUntil: '9223372036854775807',
    });
    expect(await event('Standup, later')).toMatchObject({
      series: master.id,
      recurrence: '20240610T070000Z',
      uid: 'event-standup',
    });
  });

  test('deletes the occurrence from which the user was removed', async () => {
    expect(await event('Standup')).toMatchObject({
      overriddenDate: 'Europe/Berlin:20240610T090000',
      exDate: 'Europe/Berlin:20240617T090000,20240624T090000',
    });
  });

  test('gives occurrences without a master a series ID that no event has or will get', async () => {
    const [review, first, second] = [
      await event('Review with Anna'),
      await event('Workshop 1'),
      await event('Workshop 2'),
    ];
    expect(second.series).toBe(first.series);
    expect(review.series).not.toBe(first.series);
    const [[last]] = await values('SELECT id FROM calendar_event_sequence WHERE account = 0');
    for (const { series } of [review, first]) {
      expect(series).toBeGreaterThan(9400);
      expect(series).toBeLessThanOrEqual(last);
      expect(await values('SELECT id FROM calendar_event WHERE id = ?', [series])).toEqual([]);
    }
  });

  test('names the new user as organizer, from either layout of resource IDs', async () => {
    expect((await event(DENTIST)).organizer).toBe(NEW_ANNA);
    expect((await event('Night run')).organizer).toBe(NEW_ANNA);
    expect((await event('Day off')).organizer).toBeNull();
  });

  test('makes a colleague an external organizer, and leaves an external one alone', async () => {
    expect(await organizer('Review with Anna')).toBe('X;CN=Bob Example:mailto:bob@source.example');
    expect((await event('Sales pitch')).organizer).toBe('X;CN="Ray, Robin":mailto:robin@partner.example\r\n');
  });

  test("converts the users in an organizer's parameters", async () => {
    expect([await organizer('Budget'), await organizer('Lunch')]).toEqual(
      version === '7.10.6'
        ? [
            `X;SENT-BY="mailto:bob@source.example":${NEW_ANNA}`,
            `X;SENT-BY="${NEW_ANNA}";CN=Bob Example:mailto:bob@source.example`,
          ]
        : [
            'X;CN=Anna Example;X-ENTITY=9101:mailto:anna.example@source.example',
            'X;CN=Bob Example:mailto:bob@source.example',
          ],
    );
  });

  test('lets no stranger take the place of a deleted user', async () => {
    expect(await organizer('Farewell')).toBeOneOf([NEW_ANNA, undefined, expect.stringMatching(/^X[;:].*mailto:/)]);
    expect(await attendees('Farewell', 'entity, uri')).toEqual([[9101, 'mailto:anna@source.example']]);
  });

  test('makes colleagues external attendees, and drops groups and resources', async () => {
    expect(
      await attendees(
        'Standup',
        'uri, cn, IF(entity < 0, "external", entity), folder, member, hidden, partStat, comment',
      ),
    ).toEqual([
      [
        'mailto:anna@source.example',
        null,
        '9101',
        `${await move.id('folder', 'Calendar')}`,
        null,
        null,
        'ACCEPTED',
        null,
      ],
      ['mailto:bob@source.example', 'Bob Example', 'external', null, null, null, 'TENTATIVE', 'May be late'],
      ['mailto:carla@source.example', 'Carla (Design)', 'external', null, null, null, 'ACCEPTED', null],
      ['mailto:robin@partner.example', 'Robin Ray', 'external', null, null, null, 'NEEDS-ACTION', null],
    ]);
    const [entity, parameters] = (await attendees('Standup', 'entity, extendedParameters')).at(-1);
    expect([entity, decoded(parameters)]).toEqual([-1, [{ name: 'EMAIL', value: 'r.ray@partner.example' }]]);
  });

  test("keeps the user's answers, alias and hidden events", async () => {
    expect((await attendees('Lunch', 'entity, uri, comment'))[0]).toEqual([
      9101,
      'mailto:anna@source.example',
      'Gern!',
    ]);
    expect(await attendees('Budget', 'uri')).toEqual([['mailto:anna.example@source.example']]);
    expect(await attendees('Sales pitch', 'hidden, partStat')).toEqual([[1, 'DECLINED']]);
  });

  test('keeps conferences', async () => {
    expect(await values('SELECT id, event, uri, label, features FROM calendar_conference WHERE id > 9600')).toEqual([
      [9601, await move.id('event', 'Standup'), 'https://meet.example.com/standup', 'Video call', 'AUDIO,VIDEO'],
    ]);
  });

  test("keeps the user's alarms, birthdays too, each with its unclaimed trigger", async () => {
    const calendar = `${await move.id('folder', 'Calendar')}`;
    const birthday = `${await move.id('folder', 'Contacts')}-${await move.id('contact', 'Zoë Müller-Ñandú 🦦')}`;
    const alarms = await values(`SELECT uid, a.account, event, t.folder, t.triggerDate, processed FROM calendar_alarm a
      LEFT JOIN calendar_alarm_trigger t ON (t.account, t.alarm, t.user, t.eventId) = (a.account, a.id, a.user, a.event)
      WHERE a.user = @user ORDER BY uid`);
    expect(alarms).toEqual([
      ['alarm-acknowledged', 0, `${await move.id('event', 'Lunch')}`, null, null, null],
      ['alarm-birthday', await move.id('calendarAccount', 'birthdays'), birthday, '0', 4102444800000, 0],
      ['alarm-dentist', 0, `${await move.id('event', DENTIST)}`, calendar, 4102444800000, 0],
      ['alarm-standup', 0, `${await move.id('event', 'Standup')}`, calendar, 4102444800000, 0],
    ]);
    const triggers = await move.target.sql('SELECT * FROM calendar_alarm_trigger WHERE user = @user');
    expect(triggers.map(({ claim }) => claim ?? null)).toEqual([null, null, null]);
  });

  test("takes a birthday alarm's ID from the sequence of its new account", async () => {
    expect(
      await values(
        `SELECT a.id, s.id AS last FROM calendar_alarm a JOIN calendar_alarm_sequence s USING (cid, account) WHERE user = @user AND account > 0`,
      ),
    ).toEqual([[1, 1]]);
  });

  test('keeps all accounts, without cache state and with the new OAuth grant', async () => {
    const google = { oauthId: await move.id('oauth', 'Calendar grant'), folder: 'primary' };
    const accounts = await values(
      'SELECT provider, id > 10300, userConfig, internalConfig FROM calendar_account WHERE user = @user ORDER BY 1',
    );
    expect(
      accounts.map(([provider, isNew, ...configs]) => [
        provider,
        isNew,
        ...configs.map((bytes) => JSON.parse(bytes.toString('latin1'))),
      ]),
    ).toEqual([
      ['birthdays', 1, { folderTypes: ['private'] }, { name: 'Geburtstage', color: '#00aaff' }],
      ['chronos', 0, { defaultAlarmDateTime: [{ action: 'DISPLAY', trigger: { duration: '-PT15M' } }] }, {}],
      ['google', 1, google, { ...google, name: 'Google' }],
      [
        'ical',
        1,
        { uri: 'https://feeds.example.com/fixtures.ics', login: 'fan', password: 'UkeJNkxumiHQIkJLU3O9hw==' },
        { name: 'Fußball', ical: expect.toBeOneOf([{}, undefined]) },
      ],
    ]);
  });
});
