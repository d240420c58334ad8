import { expect, test } from 'vitest';
import { Shelf } from '../../packages/view/src/inspect/shelf.js';

test('values come back in order, from memory and from disk, whatever their size', () => {
  const shelf = new Shelf();
  const values = [10, 300_000, 5, 2_000_000, 0, 200_000, 100_000, 7].map(
    (length, index) => `${index}${'🦦'.repeat(length)}`,
  );
  for (const [index, value] of values.entries()) shelf.put(index % 2, value);
  expect(shelf.take('0').join() === values.filter((_, index) => index % 2 === 0).join()).toBe(true);
  expect([...shelf.get(1)].join() === values.filter((_, index) => index % 2 === 1).join()).toBe(true);
  expect([...shelf.keys()]).toEqual(['1']);
  shelf.close();
});
