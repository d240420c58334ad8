import type { ExceptionName } from '#soap';

/** The exit codes of OX's own tool, by the names that this folder uses. */
export const LEGACY_EXIT = { failed: 1, missingOption: 104, illegalValue: 109, unknownOption: 111 } as const;

export const EXIT_BY_EXCEPTION: Readonly<Record<ExceptionName, number>> = {
  UserExistsException: 1,
  DatabaseUpdateException: 1,
  InvalidCredentialsException: 101,
  NoSuchContextException: 102,
  InvalidDataException: 103,
  StorageException: 106,
  RemoteException: 107,
  NoSuchUserException: 108,
};

export const legacyExitCodes = [
  { code: 0, meaning: 'Copied and verified.' },
  {
    code: 1,
    meaning:
      'The name given with -u is taken, a schema update is running, an ID is no number, or something unexpected.',
  },
  { code: 101, meaning: 'Wrong credentials.' },
  { code: 102, meaning: 'No such context.' },
  { code: 103, meaning: 'Neither -i nor -u.' },
  { code: 104, meaning: '-c or -d is missing, or both -A and -P are.' },
  { code: 106, meaning: 'The copy failed, was refused, or does not verify. The message has a UCP code.' },
  { code: 107, meaning: 'The time of --responsetimeout ran out.' },
  { code: 108, meaning: 'No such user.' },
  { code: 109, meaning: 'An option has no value or an illegal one.' },
  { code: 111, meaning: 'An unknown option or a stray argument.' },
] as const;
