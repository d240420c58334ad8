import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Row } from '#archive';
import { RowSums } from '../src/check/row-sums.js';
import { canonical } from '../src/verify/compare-table.js';

const COLUMNS = ['id', 'a', 'b'];

function areEqual(...sides: [Row[], Row[]]): boolean {
  const [left, right] = sides.map((rows) => {
    const sums = new RowSums(['id'], COLUMNS);
    sums.add(rows);
    return sums;
  });
  return left.equals(right);
}

test('the order of rows and columns, the spelling of an integer and other columns do not count', () => {
  const left = [
    { id: 1, a: 7, b: -3 },
    { id: 2, a: 4_000_000_000, b: undefined, other: 'x' },
  ];
  expect(
    areEqual(left, [
      { a: '4000000000', id: '2' },
      { b: '-3', a: '7', id: 1 },
    ]),
  ).toBe(true);
});

test.each<[string, Row[], Row[]]>([
  ['NULL and empty text', [{ id: 1 }], [{ id: 1, a: '' }]],
  ['empty text and 0', [{ id: 1, a: '' }], [{ id: 1, a: 0 }]],
  ['a leading zero', [{ id: 1, a: '07' }], [{ id: 1, a: '7' }]],
  ['a trailing NUL', [{ id: 1, a: 'x' }], [{ id: 1, a: 'x\0' }]],
  ['two columns that swap', [{ id: 1, a: 1, b: 2 }], [{ id: 1, a: 2, b: 1 }]],
  ['a row twice', [{ id: 1 }], [{ id: 1 }, { id: 1 }]],
  [
    'two rows of a bucket that swap a value',
    [
      { id: 1, a: 1, b: 1 },
      { id: 1, a: 2, b: 2 },
    ],
    [
      { id: 1, a: 1, b: 2 },
      { id: 1, a: 2, b: 1 },
    ],
  ],
])('the sums tell apart %s', (_, left, right) => {
  expect(areEqual(left, right)).toBe(false);
});

test('two rows have the same sums exactly if their values are the same', () => {
  const text = fc.string({ unit: fc.constantFrom('0', '1', '-', '\0', '\u8000'), maxLength: 4 });
  const value = fc.option(fc.oneof(text, fc.integer({ min: -1, max: 11 }), fc.constant(0.5)), { nil: undefined });
  const property = fc.property(value, value, (left, right) => {
    const rows = [
      { id: 1, a: left },
      { id: 1, a: right },
    ];
    expect(areEqual([rows[0]], [rows[1]])).toBe(canonical(rows[0], COLUMNS) === canonical(rows[1], COLUMNS));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
