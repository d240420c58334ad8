import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NOT_NULL_COLUMNS } from '../../packages/redact/src/not-null-columns.js';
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

test('the list of NOT NULL columns is that of the schemas', () => {
  const expected: Record<string, string[]> = {};
  for (const [table, { columns }] of SCHEMA_VERSIONS.flatMap((one) => Object.entries(schemaDefinition(one).user))) {
    if (/^del_|tombstone/.test(table)) continue;
    for (const { name } of columns.filter((column) => !column.null && !/int|double|float/.test(column.type)))
      expected[table] = [...new Set([...(expected[table] ?? []), name])].sort();
  }
  expect(NOT_NULL_COLUMNS).toEqual(
    Object.fromEntries(Object.entries(expected).map(([table, columns]) => [table, columns.join(' ')])),
  );
});
