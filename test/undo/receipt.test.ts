import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readReceipt } from '../../packages/move/src/merge/receipt.js';

const KEPT_RECEIPTS = fileURLToPath(new URL('../../samples/receipts/', import.meta.url));

test('the kept receipt of version 1 opens, and matches its checksum', async () => {
  const receipt = await readReceipt(KEPT_RECEIPTS, '0ef69af1-8b1a-4a34-a262-dfe7ccaa3c9f');
  expect(receipt).toMatchObject({ version: 1, contextId: 131, userId: 3 });
  expect(receipt.pins).toContainEqual(expect.objectContaining({ space: 'folder', onto: 31 }));
});
