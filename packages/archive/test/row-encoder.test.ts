import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowEncoder } from '../src/write/row-encoder.js';

const COLUMNS = ['a', 'constructor', 'quote"d', 'größe', 'a rather long name of a column'];

test('writes one line a row, and leaves out what is NULL', () => {
  const { bytes, longest } = rowEncoder(['id', 'name'])([
    { id: 0 },
    { id: -7, name: 'Zoë "Z"\n' },
    { name: undefined },
  ]);
  expect(bytes.toString()).toBe('{"id":0}\n{"id":-7,"name":"Zoë \\"Z\\"\\n"}\n{}\n');
  expect(longest).toEqual({ index: 1, length: 31 });
});

test('writes what JSON.stringify writes, and never changes the bytes of an earlier batch', () => {
  const long = fc
    .tuple(fc.string({ unit: 'binary', minLength: 1, maxLength: 3 }), fc.nat(60_000))
    .map(([text, times]) => text.repeat(times));
  const value = fc.oneof(
    fc.constant(undefined),
    fc.nat(),
    fc.maxSafeInteger(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.string(),
    fc.string({ unit: fc.constantFrom('a', '\x7f', '\x80', 'ü', '\u07ff', '\u0800'), maxLength: 70, size: 'max' }),
    fc.constant('ü'.repeat(64)),
    fc.string({ unit: 'binary' }),
    long,
  );
  const row = fc
    .tuple(...COLUMNS.map(() => value))
    .map((values) => Object.fromEntries(COLUMNS.map((name, index) => [name, values[index]])));
  const property = fc.property(fc.array(fc.array(row, { maxLength: 5 }), { maxLength: 4 }), (batches) => {
    const encode = rowEncoder(COLUMNS);
    const written = Buffer.concat(batches.map((rows) => encode(rows).bytes)).toString();
    return (
      written ===
      batches
        .flat()
        .map((one) => `${JSON.stringify(one)}\n`)
        .join('')
    );
  });
  fc.assert(property, { seed: 4, numRuns: 100 });
});
