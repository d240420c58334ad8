import { expect, test } from 'vitest';
import { datetimeConverter, rowTimeConverter } from '../src/datetime.js';

test.each([
  ['in summer', '2024-07-01 12:00:00', '2024-07-01 10:00:00'],
  ['in winter', '2024-01-01 00:30:00', '2023-12-31 23:30:00'],
  ['just before summer time', '2024-03-31 01:59:59', '2024-03-31 00:59:59'],
  ['just after it starts', '2024-03-31 03:00:00', '2024-03-31 01:00:00'],
  ['just before the hour that occurs twice', '2024-10-27 01:59:00', '2024-10-26 23:59:00'],
  ['in that hour, as the later one', '2024-10-27 02:30:00', '2024-10-27 01:30:00'],
  ['before 1900, as Java does', '1604-05-17 01:00:00', '1604-05-17 00:00:00'],
  ['with a fraction', '2024-07-01 12:00:00.250', '2024-07-01 10:00:00.250'],
  ['that is a zero date', '0000-00-00 00:00:00', '0000-00-00 00:00:00'],
  ['that is no day', '2023-02-30 12:00:00', '2023-02-30 12:00:00'],
])('a time of Berlin %s converts to UTC and back', (_, berlin, utc) => {
  expect(datetimeConverter('Europe/Berlin', 'UTC')?.(berlin)).toBe(utc);
  expect(datetimeConverter('UTC', 'Europe/Berlin')?.(utc)).toBe(berlin);
});

test('a time that would leave the range of DATETIME stays', () => {
  expect(datetimeConverter('UTC', '+05:30')?.('9999-12-31 23:59:59')).toBe('9999-12-31 23:59:59');
});

test('two spellings of one zone, and a zone that is not known, convert nothing', () => {
  expect(datetimeConverter('GMT+2', '+02:00')).toBeUndefined();
  expect(datetimeConverter('unknown', 'Europe/Berlin')).toBeUndefined();
  expect(datetimeConverter(undefined, 'Europe/Berlin')).toBeUndefined();
});

test('in a row, a DATE and a text stay', () => {
  const row = { start: '2024-07-01 01:00:00', birthday: '1990-07-01', note: '2024-07-01 01:00:00' };
  rowTimeConverter({ start: 'datetime', end: 'datetime', birthday: 'date', note: 'text' }, '+02:00', 'UTC')?.(row);
  expect(row).toEqual({ start: '2024-06-30 23:00:00', birthday: '1990-07-01', note: '2024-07-01 01:00:00' });
});
