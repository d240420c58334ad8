import { expect, test } from 'vitest';
import type { Row } from '#archive';
import { skipOccurrences } from '../src/calendar/foreign-occurrences.js';

const DAY_MS = 86_400_000;

test('thousands of occurrences move to the deleted ones, sorted and each once', () => {
  const instants = Array.from({ length: 4000 }, (_, day) => Date.UTC(2020, 0, 1 + day, 9));
  const ids = instants.map((instant) => new Date(instant).toISOString().replace(/[-:]|\.000/g, ''));
  const master: Row = { overriddenDate: ids.toReversed().join(','), exDate: ids[7] };
  const foreign = new Set(instants.map((instant) => instant + DAY_MS));

  expect(skipOccurrences(master, foreign)).toBe(3999);
  expect(master).toEqual({ overriddenDate: '20200101T090000Z', exDate: ids.slice(1).join(',') });
});
