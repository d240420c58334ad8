import { describe, expect, test } from 'vitest';
import { formatContentLine, parseContentLine } from '../src/calendar/content-line.js';
import { addressIn, mailto } from '../src/calendar/mailto.js';
import { settleOrganizer } from '../src/calendar/organizer.js';
import { formatRecurrenceIds, instantOf, parseRecurrenceIds } from '../src/calendar/recurrence-ids.js';
import { parseResourceId, userResourceId } from '../src/calendar/resource-id.js';

const USER_3 = 'urn:uuid:00000001-0000-0003-00fc-c0e11e000001';
const USER_4 = 'urn:uuid:00000001-0000-0004-00fc-c0e11e000001';
const USER_9 = 'urn:uuid:00000001-0000-0009-00fc-c0e11e000001';

describe('a resource ID', () => {
  test.each([
    ['urn:uuid:00001267-0000-0102-00fc-c0e11e000001', { entity: 258, isUser: true }],
    ['uuid:00000001-0000-0011-00fc-c0e11e000002', { entity: 17, isUser: false }],
    ['00000001-0000-0003-00fc-c0e11e000001', { entity: 3, isUser: true }],
    ['urn:uuid:00000000-0001-0001-0000-000000000003', { entity: 3, isUser: true }],
    ['urn:uuid:6f1c1c0e-8a3b-4d55-9a51-0c2f5d7e9b10', undefined],
    ['mailto:bob@example.com', undefined],
  ])('%s reads as %j', (text, expected) => {
    expect(parseResourceId(text)).toEqual(expected);
  });

  test('is written with the context and the user in hexadecimal', () => {
    expect(userResourceId(4711, 258)).toBe('urn:uuid:00001267-0000-0102-00fc-c0e11e000001');
    expect(userResourceId(1, 70000)).toBe('urn:uuid:00000001-0001-1170-00fc-c0e11e000001');
  });
});

describe('a content line', () => {
  test('is unfolded, unquoted and unescaped', () => {
    expect(
      parseContentLine(`X;SENT-BY="mailto:eve@exam\r\n ple.com";cn="Ray, ^'Bob^' ^^":mailto:bob@example.com\r\n`),
    ).toEqual({
      name: 'X',
      parameters: new Map([
        ['SENT-BY', 'mailto:eve@example.com'],
        ['CN', 'Ray, "Bob" ^'],
      ]),
      value: 'mailto:bob@example.com',
    });
  });

  test('keeps a hostile name inside its parameter', () => {
    const parameters = new Map([['CN', 'a";X-ENTITY=2:\r\nb']]);
    expect(formatContentLine({ name: 'X', parameters, value: 'mailto:a@example.com' })).toBe(
      `X;CN="a^';X-ENTITY=2:^nb":mailto:a@example.com\r\n`,
    );
  });
});

describe('the organizer of a copy of user 3', () => {
  const people = new Map([[4, { mail: 'bob@example.com', displayName: 'Ray, Bob', isGuest: false }]]);

  test.each([
    ['stays the user', USER_3, USER_3],
    ['stays external', 'X;CN=Eve:mailto:eve@example.com', 'X;CN=Eve:mailto:eve@example.com'],
    ['is external if a colleague', USER_4, 'X;CN="Ray, Bob":mailto:bob@example.com\r\n'],
    [
      'has an external proxy',
      `X;SENT-BY="${USER_4}":${USER_3}\r\n`,
      `X;SENT-BY="mailto:bob@example.com":${USER_3}\r\n`,
    ],
    [
      'keeps the user as proxy',
      `X;SENT-BY="${USER_3}":${USER_4}`,
      `X;SENT-BY="${USER_3}";CN="Ray, Bob":mailto:bob@example.com\r\n`,
    ],
    ['loses a deleted proxy', `X;SENT-BY="${USER_9}":${USER_3}`, USER_3],
    [
      "loses a colleague's X-ENTITY",
      'X;CN=Bobby;X-ENTITY=4:mailto:alias@example.com',
      'X;CN=Bobby:mailto:alias@example.com\r\n',
    ],
    ['is the user if deleted', USER_9, USER_3],
  ])('%s', (_name, stored, expected) => {
    expect(settleOrganizer(stored, { contextId: 1, userId: 3 }, people).value).toBe(expected);
  });
});

describe('recurrence IDs', () => {
  test.each([
    ['Europe/Berlin:20240603T100000', '2024-06-03T08:00:00.000Z'],
    ['Europe/Berlin:20240331T030000', '2024-03-31T01:00:00.000Z'],
    ['Europe/Berlin:20241027T023000', '2024-10-27T00:30:00.000Z'],
    ['Asia/Kathmandu:20240101T000000', '2023-12-31T18:15:00.000Z'],
    ['America/St_Johns:20240101T000000', '2024-01-01T03:30:00.000Z'],
    ['20240603T080000Z', '2024-06-03T08:00:00.000Z'],
    ['20240603', '2024-06-03T00:00:00.000Z'],
  ])('%s starts at %s', (id, instant) => {
    expect(new Date(instantOf(id)).toISOString()).toBe(instant);
  });

  test('share the zone of the first, and are written so again, sorted', () => {
    const ids = parseRecurrenceIds('Europe/Berlin:20240610T100000,20240617T100000');
    expect(ids).toEqual(['Europe/Berlin:20240610T100000', 'Europe/Berlin:20240617T100000']);
    expect(formatRecurrenceIds([...ids, 'Europe/Berlin:20240603T100000'])).toBe(
      'Europe/Berlin:20240603T100000,20240610T100000,20240617T100000',
    );
    expect(formatRecurrenceIds([...ids, '20240612T080000Z'])).toBe(
      'Europe/Berlin:20240610T100000,20240612T080000Z,Europe/Berlin:20240617T100000',
    );
    expect(formatRecurrenceIds([])).toBeUndefined();
  });
});

test('a mailto URI is ASCII, and gives its address back', () => {
  expect(mailto('zoë+a%b@example.com')).toBe('mailto:zo%C3%AB+a%25b@example.com');
  expect(addressIn('MAILTO:Zo%C3%AB+a%25b@example.com')).toBe('zoë+a%b@example.com');
});
