import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { exportSample, runCli, sampleSource, tempPath } from '../support/index.js';
import { change, type Extracted, edited, extracted, filesIn } from './archives.js';
import { parseFile, secondParser } from './second-parser.js';

let archive: string;
let plain: Extracted;
let events: object[];
beforeAll(async () => {
  archive = await exportSample(await sampleSource());
  plain = await extracted(archive);
  events = (await parseFile(plain.directory, 'Calendars/Calendar.ics'))[0].VEVENT;
});

const named = (entries, name) => entries.find(({ SUMMARY, FN }) => (SUMMARY ?? FN)[0] === name);
const extended = (entries) => Buffer.concat([Buffer.of(5), deflateSync(JSON.stringify(entries))]).toString('base64');
const unfolded = (directory, path) => filesIn(directory)[path].replaceAll('\r\n ', '').split('\r\n');

/** Extracts the sample with changed rows, and parses one file. */
async function variant(path, ...changes) {
  const result = await extracted(await edited(archive, (edit) => changes.map((each) => change(edit, ...each))));
  const parsed = await parseFile(result.directory, path);
  const entries = parsed[0].VEVENT ?? parsed[0].VTODO ?? parsed;
  return { ...result, entries, lines: unfolded(result.directory, path), codes: result.report.map(({ code }) => code) };
}

test.each(['7.10.6', '8.19'])(
  'every .vcf and .ics file of %s parses with vobject, in lines of 75 bytes at most',
  async (version) => {
    const { directory } = await extracted(await exportSample(await sampleSource({ version })));
    const files = Object.entries(filesIn(directory)).filter(([path]) => /^(Contacts|Calendars|Tasks)\//.test(path));
    const parsed = await secondParser(
      'parse',
      files.map(([path]) => [join(directory, path)]),
    );
    expect(parsed.map((file) => (file[0].VEVENT ?? file[0].VTODO ?? file).length)).toEqual([1, 9, 2, 4, 1, 1, 1, 3]);
    const lines = files.flatMap(([, text]) => text.split('\r\n'));
    expect(lines.filter((line) => Buffer.byteLength(line) > 75 || /[\r\n]/.test(line))).toEqual([]);
  },
);

test('a contact has its names, its picture and a birthday without a year', async () => {
  expect(named(await parseFile(plain.directory, 'Contacts/Contacts.vcf'), 'Zoë Müller-Ñandú 🦦')).toMatchObject({
    N: [{ family: 'Müller-Ñandú', given: 'Zoë' }],
    ORG: [['Otter & Söhne']],
    EMAIL: [{ value: 'zoe@example.com' }],
    BDAY: ['--0229'],
    NOTE: [expect.stringMatching(/^Line one\nLine "two"\t\\ ' \? .* end $/s)],
    UID: ['contact-zoe'],
    REV: ['20240115T090000Z'],
    'X-USERCOPY-ATTACHMENT': ['Attachments/Contacts/Zoë Müller-Ñandú 🦦 (7221)/card.png'],
  });
  const lines = unfolded(plain.directory, 'Contacts/Contacts.vcf');
  expect(lines).toContain(
    'PHOTO:data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  );
  expect(lines.filter((line) => /^(BDAY|ANNIVERSARY)/.test(line))).toEqual(['BDAY:--0229', 'BDAY:19700101']);
  expect(plain.report).toContainEqual(expect.objectContaining({ code: 'control-character-removed', count: 1 }));
});

test('every text field of a contact reaches its card', async () => {
  const numbered = Array.from({ length: 90 }, (_, index) => `field${String(index + 1).padStart(2, '0')}`);
  const columns = [
    ...numbered,
    'yomiFirstName',
    'yomiLastName',
    'yomiCompany',
    'homeAddress',
    'businessAddress',
    'otherAddress',
  ];
  const values = Object.fromEntries(columns.map((column) => [column, `<${column}>`]));
  const { entries } = await variant('Contacts/Rowing club.vcf', [
    'contacts/prg_contacts',
    { intfield01: 7222 },
    { ...values, field07: '<field07>; 1, back' },
  ]);
  expect(columns.filter((column) => !JSON.stringify(entries).includes(`<${column}>`))).toEqual([]);
  expect(entries[0].N).toEqual([
    { family: '<field02>', given: '<field03>', additional: '<field04>', suffix: '<field05>', prefix: '<field06>' },
  ]);
  expect(entries[0].ADR[1]).toEqual({
    TYPE: 'home',
    LABEL: '<homeAddress>',
    value: {
      street: '<field07>; 1, back',
      code: '<field08>',
      city: '<field09>',
      region: '<field10>',
      country: '<field11>',
    },
  });
  expect(entries[0].TEL).toContainEqual({ TYPE: 'work,fax', value: '<field45>' });
});

test("a distribution list is a group, with its contacts' present addresses", async () => {
  const { entries } = await variant('Contacts/Contacts.vcf', [
    'contacts/prg_contacts',
    { intfield01: 7222 },
    { field66: 'new@example.net' },
  ]);
  const { KIND, MEMBER } = named(entries, 'Book circle');
  expect(KIND).toEqual(['group']);
  expect(MEMBER.map((member) => `${member['X-CN']} ${member.value}`).sort()).toEqual([
    'Anna Example mailto:anna@source.example',
    'Bob Example mailto:bob@source.example',
    'Coach Kim mailto:new@example.net',
    'Gone mailto:not%20an%20address',
    'One Off mailto:once@example.com',
    'Paper Ltd mailto:paper@example.com',
    'Zoë Müller-Ñandú 🦦 mailto:zoe@example.com',
  ]);
});

test('a series has its zone, exclusions, changed occurrence, people, conference and alarm', () => {
  expect(named(events, 'Standup')).toMatchObject({
    UID: ['event-standup'],
    DTSTART: ['2024-06-03T09:00:00+02:00'],
    occurrences: ['06-03', '06-10', '07-01', '07-08', '07-15'].map((day) => `2024-${day}T09:00:00+02:00`),
    ORGANIZER: [{ CN: 'Anna Example', value: 'mailto:anna@source.example' }],
    ATTENDEE: [
      { CN: 'Robin Ray', EMAIL: 'r.ray@partner.example', PARTSTAT: 'NEEDS-ACTION' },
      { value: 'mailto:bob@source.example', PARTSTAT: 'TENTATIVE', 'X-RESPONSE-COMMENT': 'May be late' },
      { CN: 'Anna Example', ROLE: 'REQ-PARTICIPANT' },
      { CN: 'Carla (Design)' },
    ],
    CONFERENCE: [
      { value: 'https://meet.example.com/standup', VALUE: 'URI', LABEL: 'Video call', FEATURE: 'AUDIO,VIDEO' },
    ],
    VALARM: [{ ACTION: ['DISPLAY'], TRIGGER: [{ value: -900, RELATED: 'START' }], DESCRIPTION: ['Reminder'] }],
    ATTACH: [{ value: 'https://wiki.example.com/minutes' }],
  });
  // It is stored in UTC, and must be written as its series is.
  expect(named(events, 'Standup, later')).toMatchObject({
    UID: ['event-standup'],
    'RECURRENCE-ID': ['2024-06-10T09:00:00+02:00'],
    DTSTART: ['2024-06-10T11:00:00+02:00'],
  });
});

test('floating, all-day and detached events keep their sort of time', async () => {
  expect(named(events, 'Night run').DTSTART).toEqual(['2024-03-31T02:30:00']);
  expect(named(events, 'Workshop 2')['RECURRENCE-ID']).toEqual(['2024-07-08T08:00:00+00:00']);
  expect(named(events, 'Review with Anna')['RECURRENCE-ID']).toEqual(['2024-06-13T15:00:00+02:00']);
  expect(named(events, 'Workshop 1').ORGANIZER).toEqual([{ CN: 'Ray, Robin', value: 'mailto:robin@partner.example' }]);
  expect(named(events, 'Zahnärztin 🦷')).toMatchObject({
    GEO: ['52.520008;13.404954'],
    CATEGORIES: [['Health', 'Private']],
    CLASS: ['PRIVATE'],
    'X-EXAMPLE': ['Zähne'],
  });
  const [{ VEVENT }] = await parseFile(plain.directory, 'Calendars/Rowing club/Holidays 🏖️.ics');
  expect(named(VEVENT, 'Day off')).toMatchObject({
    DTSTART: [{ value: '2024-06-07', VALUE: 'DATE' }],
    DTEND: [{ value: '2024-06-08' }],
  });
  expect(named(VEVENT, 'Lunch').VALARM).toMatchObject([
    { TRIGGER: ['2024-06-04T09:45:00+00:00'], ACKNOWLEDGED: ['20240604T094600Z'] },
  ]);
});

test('extra dates, two zones, the repeated hour and an unknown zone keep their instants', async () => {
  const event = (id, values) => ['calendar/calendar_event', { id }, values];
  const { entries, codes } = await variant(
    'Calendars/Calendar.ics',
    event(7503, { rrule: 'FREQ=WEEKLY;UNTIL=20240610T070000Z', rDate: '20241202T080000Z' }),
    event(7501, { endTimezone: 'America/New_York' }),
    event(7513, { start: '2024-10-27 00:30:00', end: '2024-10-27 01:30:00' }),
    event(7514, { startTimezone: 'Mars/Olympus', endTimezone: 'Mars/Olympus', rrule: 'every other day' }),
  );
  expect(named(entries, 'Standup').occurrences).toEqual([
    '2024-06-03T09:00:00+02:00',
    '2024-06-10T09:00:00+02:00',
    '2024-12-02T09:00:00+01:00',
  ]);
  expect(named(entries, 'Zahnärztin 🦷').DTEND).toEqual(['2024-06-03T05:00:00-04:00']);
  expect(named(entries, 'Budget').DTEND).toEqual(['2024-10-27T01:30:00+00:00']);
  expect(named(entries, 'Farewell')).toMatchObject({
    DTSTART: ['2024-05-31T15:00:00+00:00'],
    'X-OX-RRULE': ['every other day'],
  });
  expect(codes).toEqual(expect.arrayContaining(['time-zone-unknown', 'time-unreadable']));
});

test('an occurrence that the user has hidden does not come back at its old time', async () => {
  const { entries, directory } = await variant('Calendars/Calendar.ics', [
    'calendar/calendar_attendee',
    { event: 7502, entity: 7103 },
    { hidden: 1 },
  ]);
  expect(named(entries, 'Standup').occurrences.slice(0, 2)).toEqual([
    '2024-06-03T09:00:00+02:00',
    '2024-07-01T09:00:00+02:00',
  ]);
  expect(unfolded(directory, 'Calendars/Calendar (hidden).ics')).toContain('SUMMARY:Standup\\, later');
});

test('no text can start a property or component of its own', async () => {
  const attack = 'x\r\nEND:VEVENT\rBEGIN:VEVENT\nINJECTED:1';
  const properties = [
    { name: 'END', value: 'VEVENT' },
    { name: attack, value: attack, parameters: [{ name: attack, value: `"${attack}` }] },
  ];
  const { entries, lines, codes } = await variant(
    'Calendars/Calendar.ics',
    [
      'calendar/calendar_event',
      { id: 7501 },
      { summary: attack, url: attack, categories: attack, extendedProperties: extended(properties) },
    ],
    ['calendar/calendar_event', { id: 7513 }, { extendedProperties: 'BQEC' }],
    ['calendar/calendar_attendee', { event: 7503, entity: -2 }, { cn: `";${attack}`, uri: attack }],
  );
  expect(entries).toHaveLength(9);
  expect(entries[0].SUMMARY).toEqual(['x\nEND:VEVENT\nBEGIN:VEVENT\nINJECTED:1']);
  expect(lines.filter((line) => /^INJECTED|[\r\n]/.test(line))).toEqual([]);
  expect([named(entries, 'Budget')['X-OX-EXTENDED'], codes]).toEqual([
    ['BQEC'],
    expect.arrayContaining(['extended-properties-unreadable']),
  ]);
});

test('a task has its dates, progress, people and reminder', async () => {
  const [{ VTODO }] = await parseFile(plain.directory, 'Tasks/Tasks.ics');
  expect(VTODO).toMatchObject([
    {
      SUMMARY: ['Steuererklärung 💶'],
      DUE: ['2024-10-27T02:30:00+00:00'],
      PRIORITY: ['1'],
      'PERCENT-COMPLETE': ['25'],
      'X-OX-TARGET-COSTS': ['9999999999.99'],
      occurrences: [2024, 2025, 2026].map((year) => `${year}-03-31T02:30:00+00:00`),
      VALARM: [{ DESCRIPTION: ['Belege!'], TRIGGER: ['2024-10-27T01:30:00+00:00'] }],
    },
    {
      STATUS: ['IN-PROCESS'],
      ATTENDEE: [{ CN: 'Anna Example', PARTSTAT: 'ACCEPTED' }, { value: 'mailto:c%C3%A1rla@source.example' }, {}, {}],
    },
    { CLASS: ['PRIVATE'] },
  ]);
});

test.each([
  [
    'every third day until a day',
    { type: 1, interval: 3, until: '2024-01-07 00:00:00' },
    '2024-01-01',
    ['2024-01-04', '2024-01-07'],
  ],
  ['Mondays and Fridays', { type: 2, days: 34, count: 3 }, '2024-01-01', ['2024-01-05', '2024-01-08']],
  ['the 15th of a month', { type: 3, dayinmonth: 15, count: 2 }, '2024-01-15', ['2024-02-15']],
  [
    'the last working day of a month',
    { type: 3, days: 62, dayinmonth: 5, count: 3 },
    '2024-01-31',
    ['2024-02-29', '2024-03-29'],
  ],
  ['the second Sunday of May', { type: 4, days: 1, dayinmonth: 2, month: 4, count: 2 }, '2024-05-12', ['2025-05-11']],
])('a task repeats on %s', async (_, rule, start, later) => {
  const recurrence = Object.fromEntries(Object.entries(rule).map(([part, value]) => [`recurrence_${part}`, value]));
  const values = { recurrence_count: undefined, ...recurrence, start: `${start} 10:00:00` };
  const { entries } = await variant('Tasks/Tasks.ics', ['tasks/task', { id: 7601 }, values]);
  expect(entries[0].occurrences).toEqual([start, ...later].map((day) => `${day}T10:00:00+00:00`));
});

test.each([
  ['GMT+02:00', '2024-06-02 23:00:00', '+02:00'],
  ['GMT+2', '2024-06-02 23:00:00', '+02:00'],
  ['GMT+0530', '2024-06-02 19:30:00', '+05:30'],
  ['GMT-03:30', '2024-06-03 04:30:00', '-03:30'],
  ['JST', '2024-06-02 16:00:00', '+09:00'],
])('a series in the zone %s stays on its weekday, without its deleted occurrence', async (zone, start, offset) => {
  const series = { startTimezone: zone, endTimezone: zone, start, end: start, rrule: 'FREQ=WEEKLY;BYDAY=MO;COUNT=3' };
  const { entries, codes } = await variant('Calendars/Calendar.ics', [
    'calendar/calendar_event',
    { id: 7513 },
    { ...series, exDate: `${zone}:20240610T010000` },
  ]);
  expect(named(entries, 'Budget').occurrences).toEqual([
    `2024-06-03T01:00:00${offset}`,
    `2024-06-17T01:00:00${offset}`,
  ]);
  expect(codes).not.toContain('time-zone-unknown');
});

test('a series that starts in the repeated hour keeps its local time', async () => {
  const start = '2024-10-27 01:30:00';
  const { entries } = await variant('Calendars/Calendar.ics', [
    'calendar/calendar_event',
    { id: 7513 },
    { startTimezone: 'Europe/Berlin', start, end: start, rrule: 'FREQ=MONTHLY;INTERVAL=6;COUNT=2' },
  ]);
  expect(named(entries, 'Budget').occurrences[1]).toBe('2025-04-27T02:30:00+02:00');
});

test.each([
  ['Calendars/Calendar.ics', 'calendar/calendar_event', 'id', [7501, 7513]],
  ['Tasks/Tasks.ics', 'tasks/task', 'id', [7601, 7602]],
  ['Contacts/Contacts.vcf', 'contacts/prg_contacts', 'intfield01', [7221, 7225]],
])('two items of %s with one UID become two that a DAV server takes', async (path, table, column, ids) => {
  const { lines, report } = await variant(path, ...ids.map((id) => [table, { [column]: id }, { uid: 'twice' }]));
  expect(lines.filter((line) => line.endsWith('UID:twice'))).toEqual(['UID:twice', 'X-OX-UID:twice']);
  expect(lines).toContainEqual(expect.stringMatching(new RegExp(`^UID:\\w+-${ids[1]}@`)));
  expect(report).toContainEqual(expect.objectContaining({ code: 'uid-replaced', count: 1 }));
});

test('a series whose UID is taken gives its new one to its changed occurrences', async () => {
  const { entries } = await variant(
    'Calendars/Calendar.ics',
    ['calendar/calendar_event', { series: 7503 }, { uid: 'twice' }],
    ['calendar/calendar_event', { id: 7501 }, { uid: 'twice' }],
  );
  const uids = ['Zahnärztin 🦷', 'Standup', 'Standup, later'].map((name) => named(entries, name).UID[0].split('@')[0]);
  expect(uids).toEqual(['twice', 'event-7503', 'event-7503']);
});

test('--vcard-version 3.0 writes only what that version has, and loses nothing', async () => {
  const contact = { field17: 'a;b,c', businessAddress: 'Weg 1\nStadt', timestampfield02: '2001-05-06' };
  const changed = await edited(archive, (edit) => change(edit, 'contacts/prg_contacts', { intfield01: 7221 }, contact));
  const { directory } = await extracted(changed, '--vcard-version', '3.0');
  const cards = await parseFile(directory, 'Contacts/Contacts.vcf');
  expect(named(cards, 'Zoë Müller-Ñandú 🦦')).toMatchObject({
    VERSION: ['3.0'],
    N: [{ family: 'Müller-Ñandú', given: 'Zoë' }],
    NOTE: ['a;b,c'],
    LABEL: [{ value: 'Weg 1\nStadt', TYPE: 'work' }],
    EMAIL: [{ value: 'zoe@example.com', TYPE: 'work,pref' }],
    BDAY: [{ value: '1604-02-29', 'X-APPLE-OMIT-YEAR': '1604' }],
    'X-ANNIVERSARY': ['2001-05-06'],
    PHOTO: [{ value: expect.stringMatching(/^b'\\x89PNG/), TYPE: 'PNG' }],
    REV: ['2024-01-15T09:00:00Z'],
  });
  const lines = unfolded(directory, 'Contacts/Contacts.vcf');
  expect(lines).toEqual(expect.arrayContaining(['NOTE:a\\;b\\,c', 'X-ADDRESSBOOKSERVER-KIND:group']));
  expect(lines.filter((line) => /^(KIND|MEMBER|ANNIVERSARY)|;(PREF|LABEL|VALUE)=/.test(line))).toEqual([]);
  const members = (all) => all.flatMap((line) => /MEMBER.*:(mailto:.*)/.exec(line)?.[1] ?? []);
  expect(members(lines)).toEqual(members(unfolded(plain.directory, 'Contacts/Contacts.vcf')));
  expect(members(lines)).not.toEqual([]);
});

test('another vCard version is wrong usage', async () => {
  const { code, stderr } = await runCli(['extract', archive, '-o', tempPath('out'), '--vcard-version', '2.1']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('takes 3.0 or 4.0')]);
});
