import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IdSet, parseId } from '../src/id-set.js';

test('holds each ID once, in order, whenever it is read', () => {
  const ids = fc.array(fc.oneof(fc.nat(30), fc.nat(0xffffffff)));
  const property = fc.property(ids, ids, (first, second) => {
    const set = new IdSet(first);
    expect(set.size).toBe(new Set(first).size);
    for (const id of second) set.add(id);
    const sorted = [...new Set([...first, ...second])].sort((a, b) => a - b);
    expect([...set.values]).toEqual(sorted);
    expect(sorted.map((id) => set.rank(id))).toEqual([...sorted.keys()]);
    expect(set.has(31.5)).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('gives its runs of consecutive IDs', () => {
  expect([...new IdSet([9, 0, 1, 2, 5, 8]).ranges()]).toEqual([
    [0, 2],
    [5, 5],
    [8, 9],
  ]);
});

test('only a plain decimal is an ID', () => {
  expect(['31', '0', '031', ' 31', '31 ', '3e1', '-1', '4294967296', 31].map(parseId)).toEqual([
    31,
    0,
    ...Array(7).fill(undefined),
  ]);
});
