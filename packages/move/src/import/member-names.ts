import type { Member } from '#archive';
import { closestWord, UsageError } from '#errors';
import type { ImportChoices, MemberNames } from '../options.js';

const FOR_ONE_USER = { login: '--login', email: '--email', displayName: '--display-name', into: '--into' } as const;

type OwnNames = Omit<MemberNames, 'user'>;

/** Throws if an option is given that names one user. `reason` says why it cannot be. */
export function refuseOptionsForOne(choices: OwnNames, reason: string): void {
  for (const [option, flag] of Object.entries(FOR_ONE_USER)) {
    if (choices[option as keyof OwnNames] !== undefined)
      throw new UsageError('conflicting-options', `${flag} is for one user, ${reason}`);
  }
}

/** Returns a function that gives what the options say about a member's names. */
export function namesOfMembers(members: readonly Member[], choices: ImportChoices): (member: Member) => OwnNames {
  if (members.length > 1)
    refuseOptionsForOne(choices, `and ${members.length} users move. Give each their names with --names.`);
  if (choices.names === undefined) return () => choices;
  refuseOptionsForOne(choices, 'and cannot go with --names. Put it into that file.');
  if (typeof choices.names === 'string') throw new TypeError('The file of names has not been read.');
  const logins = new Set(members.map(({ login }) => login));
  const listed = new Map<string, MemberNames>();
  for (const names of choices.names) {
    if (!logins.has(names.user)) {
      const similar = closestWord(names.user, logins);
      const advice = similar ? `Did you mean "${similar}"?` : 'The column user needs the login in the source.';
      throw new UsageError(
        'names-invalid',
        `--names lists "${names.user}", who is not among those who move. ${advice}`,
      );
    }
    if (listed.has(names.user)) throw new UsageError('names-invalid', `--names lists "${names.user}" twice.`);
    listed.set(names.user, names);
  }
  return ({ login }) => listed.get(login) ?? {};
}
