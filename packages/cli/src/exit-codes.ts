import { ArchiveError, InterruptedError, RefusalError, UsageError, UsercopyError } from '#errors';

/** The comparison ran to its end, and the user is not as the archive says. */
export class DifferencesError extends UsercopyError {}

const FAILED = 1;

/** The one map from errors to exit codes. The man page and the manual list it. */
export const exitCodes = [
  { code: 0, meaning: 'Done.' },
  { code: FAILED, meaning: 'Failed: the database, the storage, a stored file is missing, or something unexpected.' },
  { code: 2, error: UsageError, meaning: 'Wrong usage, a named file that does not exist, or an output that does.' },
  { code: 3, error: ArchiveError, meaning: 'The archive is damaged, invalid or too new, or the key does not open it.' },
  {
    code: 4,
    error: RefusalError,
    meaning:
      'Refused: no such user or context, a name is taken, quota, a schema update is running, ' +
      'an unsupported user or store, a redacted archive.',
  },
  { code: 5, error: DifferencesError, meaning: 'Verifying found differences.' },
  { code: 129, meaning: 'Interrupted by SIGHUP, after cleaning up.' },
  { code: 130, error: InterruptedError, meaning: 'Interrupted by SIGINT, after cleaning up.' },
  { code: 143, meaning: 'Interrupted by SIGTERM, after cleaning up.' },
] as const;

export function exitCodeOf(error: unknown): number {
  return exitCodes.find((entry) => 'error' in entry && error instanceof entry.error)?.code ?? FAILED;
}
