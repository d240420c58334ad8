import { FailureError } from '#errors';
import type { Transfer } from './filestore.js';

export function missingFileError(location: string, store: string): FailureError {
  return new FailureError(
    'file-missing',
    `The file ${JSON.stringify(location)} is missing from the filestore ${store}.`,
  );
}

export function changedError({ from, size }: Pick<Transfer, 'from' | 'size'>): FailureError {
  return new FailureError(
    'file-size-changed',
    `The stored file ${from.filestore.name}/${from.location} no longer has ${size} bytes. Make sure that nothing changes it, and try again.`,
  );
}

export function differsError({ from, to }: Pick<Transfer, 'from' | 'to'>): FailureError {
  return new FailureError(
    'file-copy-differs',
    `The copy of ${from.filestore.name}/${from.location} in ${to.filestore.name} differs from the original when it is ` +
      'read back. Make sure that nothing changes the original, check the storage, and try again.',
  );
}
