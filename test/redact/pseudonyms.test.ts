import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KINDS } from '#kinds';
import { possibleRoles } from '#model';
import { filler, Pseudonyms } from '../../packages/redact/src/pseudonyms.js';
import { SCHEMA_VERSIONS, schemaDefinition } from '../../samples/builder/schema.js';

const widths = (text) => [...text].map((character) => Buffer.byteLength(character));

test('negative numbers stay negative, 32 bits wide and distinct', () => {
  const pseudonyms = new Pseudonyms();
  const numbers = Array.from({ length: 100_000 }, (_, index) => [-1 - index, -(2 ** 31) + index]).flat();
  const masked = numbers.map((number) => pseudonyms.negative(number));
  expect(new Set(masked).size).toBe(200_000);
  expect(masked.filter((number) => !(number < 0 && number >= -(2 ** 31)))).toEqual([]);
  expect(masked.filter((number, index) => number === numbers[index]).length).toBeLessThan(3);
});

test('a pseudonym and a filler have the UTF-8 width of each character', () => {
  const pseudonyms = new Pseudonyms();
  const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'İKẞÄa@. \n😀𐐀') }));
  fc.assert(
    fc.property(texts, (text) => {
      expect([widths(pseudonyms.of(text)), widths(filler(text))]).toEqual([widths(text), widths(text)]);
      expect(pseudonyms.of(text)).toBe(pseudonyms.of(text));
    }),
    { seed: 5, numRuns: 500 },
  );
});

test('short texts keep apart, without regard to case and accents', () => {
  const pseudonyms = new Pseudonyms();
  const numbers = Array.from({ length: 10_000 }, (_, number) => String(number));
  const texts = [...numbers, ...'abcdefghijklmnopqrstuvwxyzäöüßéèжя'];
  const plain = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  expect(new Set(texts.map((text) => plain(pseudonyms.of(text)))).size).toBe(10_034);
});

test('texts that differ in case alone get pseudonyms that do', () => {
  const pseudonyms = new Pseudonyms();
  const spellings = ['jö', 'Jö', 'jÖ', 'JÖ'].map((text) => pseudonyms.of(text));
  expect(new Set(spellings).size).toBe(4);
  expect(new Set(spellings.map((text) => text.toLowerCase())).size).toBe(1);
});

test('an address stays an address, and free text loses its words', () => {
  const pseudonyms = new Pseudonyms();
  expect(pseudonyms.of('anna.b@mail.example.com')).toMatch(/^[a-z]{6}@[a-z]{12}\.[a-z]{3}$/);
  expect(pseudonyms.of('Ring Ann, 555 0100')).toMatch(/^[A-Za-z]{18}$/);
});

test('each archive has its own key', () => {
  expect(new Pseudonyms().of('anna@example.com')).not.toBe(new Pseudonyms().of('anna@example.com'));
});

test('a table declares each column that redaction would empty although a schema forbids NULL', () => {
  const mayBeEmptied = ({ privacy, required, pick }) =>
    !required && !pick && (privacy === 'remove' || typeof privacy === 'function');
  const tables = KINDS.flatMap((kind) => kind.tables);
  const expected = tables.map(({ name, key, roles }) => {
    const columns = SCHEMA_VERSIONS.flatMap((version) => schemaDefinition(version).user[name]?.columns ?? [])
      .filter((column) => !column.null && !/int|double|float/.test(column.type) && !key.includes(column.name))
      .filter((column) => roles.has(column.name) && possibleRoles(roles.get(column.name)).some(mayBeEmptied));
    return [name, [...new Set(columns.map((column) => column.name))].sort()];
  });
  expect(expected).toContainEqual(['calendar_attendee', ['uri']]);
  expect(tables.map(({ name, notNull = [] }) => [name, notNull.toSorted()])).toEqual(expected);
});
