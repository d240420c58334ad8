import type { Problem } from '#errors';
import { hasUniqueDisplayNames } from '#kinds';
import type { Arrival, Target } from '#model';

interface Uniqueness {
  readonly code: string;
  readonly column: string;
  /** Undefined where the member claims nothing of this sort. */
  of(member: Arrival): string | undefined;
  readonly what: string;
}

const ofNewUser = (name: keyof Arrival['to']) => (member: Arrival) =>
  member.existing ? undefined : member.to[name] || undefined;

const LOGIN = { code: 'login-repeated', column: 'login', what: 'get the login', of: ofNewUser('login') };
const ADDRESS = {
  code: 'email-repeated',
  column: 'email',
  what: 'get the address',
  of: (member: Arrival) => ofNewUser('email')(member)?.toLowerCase(),
};
const DISPLAY_NAME = {
  code: 'display-name-repeated',
  column: 'display_name',
  what: 'get the display name',
  of: ofNewUser('displayName'),
};
const INTO = {
  code: 'into-repeated',
  column: 'into',
  what: 'go into the user',
  of: ({ existing, to }: Arrival) => existing && to.login,
};

/** What two members would both have in the target, although OX lets only one user have it. */
export async function memberClashes({ context, arrival: { team } }: Target): Promise<Problem[]> {
  if (team.all.length === 1) return [];
  const unique: Uniqueness[] = [
    LOGIN,
    ADDRESS,
    INTO,
    ...((await hasUniqueDisplayNames(context)) ? [DISPLAY_NAME] : []),
  ];
  return unique.flatMap(({ code, column, what, of }) => {
    const holders = new Map<string, string>();
    return team.all.flatMap((member) => {
      const [value, { login }] = [of(member), member.from];
      if (value === undefined) return [];
      const first = holders.get(value) ?? login;
      holders.set(value, first);
      const message = `"${first}" and "${login}" would both ${what} "${value}". Give one of them another in the column ${column} of --names.`;
      return first === login ? [] : [{ code, message }];
    });
  });
}

/** The options that name one user do not serve a team, so advice to use them is given in the columns of `--names`. */
export function inWordsOfTeam({ team, from }: Arrival, problem: Problem): Problem {
  if (team.all.length === 1) return problem;
  const inColumn = (_: string, name: string) =>
    `the column ${name.replace('-', '_')} of --names, in the row of "${from.login}"`;
  return { ...problem, message: problem.message.replace(/--(login|email|display-name|into)\b/g, inColumn) };
}
