import { expect, test } from 'vitest';
import { KINDS } from '#kinds';
import { Masking } from '../../packages/redact/src/masking.js';

const mask = new Masking();
const columns = KINDS.flatMap(({ tables }) => tables).flatMap((table) =>
  [...table.roles].map(([column, { privacy }]) => ({ name: `${table.name}.${column}`, privacy })),
);
const keepers = (text) => columns.filter(({ privacy }) => mask.apply(privacy, text) === text).map(({ name }) => name);

test.each(['Emma', 'Mazda', 'Europe/Emma'])('no column takes %s for a technical word', (name) => {
  expect(keepers(name)).toEqual([]);
});

test.each(['EEEE, d. MMMM yyyy', 'h:mm a'])('the format %s stays', (format) => {
  expect(keepers(format)).toContain('regional_settings.dateFormat');
});
