import { converted, leftBehind, MANY_EXAMPLES, note } from '#model';

const AGAIN = 'The user must enter the password of each of these accounts again, or authorize it again.';
const PASSWORDS = ['stored password', 'stored passwords'] as const;

export const RE_ENCRYPTED = converted('password-re-encrypted', {
  impact: 'harmless',
  message: "The stored password of an account was encrypted anew, under the target's secret.",
  mostExamples: MANY_EXAMPLES,
});
export const UNCHECKED = note('passwords-unchecked', {
  impact: 'redo',
  counted: ['stored password to check', 'stored passwords to check'],
  message:
    'Stored passwords are copied as they are. Whether the target can decrypt them is not known, because the ' +
    'secret configuration of the source or the target is not.',
  action: 'Name both directories: --source-ox-config and --ox-config. Otherwise the user checks each account.',
});
export const NEEDS_SOURCE = leftBehind('password-needs-source-config', {
  impact: 'redo',
  counted: PASSWORDS,
  message:
    "A stored password will not work: the target's secret depends on the user or context ID, and the source's " +
    'secret is not known.',
  action:
    "Name the source's configuration directory with --source-ox-config. Otherwise " +
    'the user must enter the password of each of these accounts again, or authorize it again.',
  mostExamples: MANY_EXAMPLES,
});
export const NEEDS_SESSION = leftBehind('password-needs-login-password', {
  impact: 'redo',
  counted: PASSWORDS,
  message:
    'A stored password will not work: the secret changes, and the old or the new one includes the login ' +
    'password, which only the user knows.',
  action: AGAIN,
  mostExamples: MANY_EXAMPLES,
});
export const OTHER_CIPHER = leftBehind('password-in-other-cipher', {
  impact: 'redo',
  counted: PASSWORDS,
  message:
    'A stored password will not work: the target cannot read the cipher that the source used. Converting it ' +
    'takes the secret configuration of both, and a secret without the login password.',
  action: AGAIN,
  mostExamples: MANY_EXAMPLES,
});
export const UNDECRYPTABLE = leftBehind('password-undecryptable', {
  impact: 'redo',
  counted: PASSWORDS,
  message:
    "A stored password does not decrypt under the source's configuration, and is copied as it is. It may be " +
    'under an older secret.',
  action: AGAIN,
  mostExamples: MANY_EXAMPLES,
});
export const TOO_LONG = leftBehind('password-too-long', {
  impact: 'redo',
  counted: PASSWORDS,
  message: "A stored password will not work: it does not fit the target's column.",
  action: AGAIN,
  mostExamples: MANY_EXAMPLES,
});
export const OWN_SECRET = note('source-has-own-secret', {
  impact: 'harmless',
  message: "The source encrypts stored passwords under a secret other than OX's default.",
  action: "Give the import the source's configuration directory with --source-ox-config.",
});
export const OTHER_LOGIN = note('password-of-other-login', {
  impact: 'redo',
  counted: PASSWORDS,
  message:
    "A stored password is encrypted under the original's login password. It works only if the user in the target " +
    'logs in with the same one, which usercopy cannot tell from the hashes.',
  action: `If the passwords differ: ${AGAIN}`,
  mostExamples: MANY_EXAMPLES,
});
