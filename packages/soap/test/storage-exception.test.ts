import { expect, test } from 'vitest';
import { FailureError, RefusalError } from '#errors';
import { storageException } from '../src/storage-exception.js';

test.each([
  ['database-error', 'UCP-0002'],
  ['copy-unverified', 'UCP-0003'],
  ['email-taken', 'UCP-0004'],
  ['display-name-taken', 'UCP-0004'],
  ['guest-user', 'UCP-0004'],
  ['database-connection-lost', 'UCP-0006'],
])('%s is %s', (code, ucp) => {
  expect(storageException(new FailureError(code, 'Why.')).message).toMatch(`${ucp} Categories=ERROR Message='Why.'`);
});

test('an unexpected error is UCP-0003', () => {
  expect(storageException(new TypeError('Why.')).message).toMatch("UCP-0003 Categories=ERROR Message='Why.'");
});

test('the text names ten further problems, and counts the rest', () => {
  const problems = [...'ABCDEFGHIJKLM'].map((letter) => ({ code: 'email-taken', message: `${letter}.` }));
  expect(storageException(new RefusalError('refused', 'A.', { problems })).message).toMatch(
    "UCP-0004 Categories=ERROR Message='A. B. C. D. E. F. G. H. I. J. K. And 2 more.'",
  );
});
