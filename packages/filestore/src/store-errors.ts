import { FailureError } from '#errors';

export function missingFileError(location: string, store: string): FailureError {
  return new FailureError(
    'file-missing',
    `The file ${JSON.stringify(location)} is missing from the filestore ${store}.`,
  );
}
