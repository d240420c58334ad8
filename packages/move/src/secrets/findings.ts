import { converted, leftBehind, note } from '#model';

const AGAIN = 'The user must enter the password of each of these accounts again, or authorize it again:';

export const RE_ENCRYPTED = converted('password-re-encrypted', "Encrypted anew, under the target's secret.");

export const UNCHECKED = note(
  'passwords-unchecked',
  'Copied as they are. Whether the target can decrypt them is not known, because the secret configuration of the ' +
    'source or the target is not. Name both directories: --source-ox-config and --ox-config, or for a copy ' +
    '--ox-config and --to-ox-config.',
);

export const NEEDS_SOURCE = leftBehind(
  'password-needs-source-config',
  "The target's secret depends on the user or context ID, and the source's is not known. Name the source's " +
    `configuration directory with --source-ox-config (for a copy: --ox-config) to keep them. Otherwise: ${AGAIN}`,
);

export const NEEDS_SESSION = leftBehind(
  'password-needs-login-password',
  `The secret changes, and the old or the new one includes the login password, which only the user knows. ${AGAIN}`,
);

export const OTHER_CIPHER = leftBehind(
  'password-in-other-cipher',
  'The target cannot read the cipher that the source used. Converting it takes the secret configuration of both, ' +
    `and a secret without the login password. ${AGAIN}`,
);

export const UNDECRYPTABLE = leftBehind(
  'password-undecryptable',
  `It does not decrypt under the source's configuration, and is copied as it is. It may be under an older secret. ${AGAIN}`,
);

export const TOO_LONG = leftBehind('password-too-long', `It does not fit the target's column. ${AGAIN}`);
