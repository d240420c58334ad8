import { expect, test } from 'vitest';
import { TimeZone } from '../../packages/view/src/extract/time-zone.js';
import { secondParser } from './second-parser.js';

test.each([
  ['Europe/Berlin', { '1995-10-01T12:00': 1, '1996-10-01T12:00': 2, '2090-03-25T12:00': 1, '2090-03-26T12:00': 2 }],
  [
    'America/New_York',
    { '2006-03-20T12:00': -5, '2007-03-20T12:00': -4, '2090-11-04T12:00': -4, '2090-11-05T12:00': -5 },
  ],
  ['Australia/Lord_Howe', { '1995-01-01T12:00': 11, '2024-07-01T12:00': 10.5, '2090-01-01T12:00': 11 }],
  ['Europe/Moscow', { '2010-01-01T12:00': 3, '2012-01-01T12:00': 4, '2090-07-01T12:00': 3 }],
  ['Asia/Jerusalem', { '2090-03-23T12:00': 2, '2090-03-24T12:00': 3 }],
  ['Africa/Cairo', { '2024-10-31T12:00': 3, '2024-11-01T12:00': 2, '2090-01-01T12:00': 2, '2090-07-01T12:00': 3 }],
  ['Asia/Kathmandu', { '1995-01-01T12:00': 5.75, '2090-01-01T12:00': 5.75 }],
  ['Pacific/Apia', { '2011-12-29T12:00': -10, '2011-12-31T12:00': 14 }],
])('dateutil finds the past and future offsets of %s in its VTIMEZONE', async (id, offsets) => {
  const times = Object.keys(offsets);
  const [instants] = await secondParser('instants', [[TimeZone.named(id).definition(1995), times]]);
  const found = times.map((time, index) => [time, (Date.parse(`${time}Z`) / 1000 - instants[index]) / 3600]);
  expect(Object.fromEntries(found)).toEqual(offsets);
});

test('a zone with steady rules needs just these', () => {
  expect(TimeZone.named('Europe/Berlin').definition(2024).match(/^R.*/gm)).toEqual([
    'RRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU',
    'RRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU',
  ]);
});
