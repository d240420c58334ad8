import { closestWord } from '#errors';
import type { Context } from '#ox';
import type { UserName } from './options.js';

/** The comparisons happen here, because a column's character set may not hold what was typed. */
async function loginsOf({ db, id }: Context) {
  return db
    .selectFrom('login2user as l')
    .leftJoin('user_alias as a', (join) => join.onRef('a.cid', '=', 'l.cid').onRef('a.user', '=', 'l.id'))
    .innerJoin('user as u', (join) => join.onRef('u.cid', '=', 'l.cid').onRef('u.id', '=', 'l.id'))
    .select(['l.id', 'l.uid as login', 'u.mail', 'a.alias'])
    .where('l.cid', '=', id)
    .orderBy('l.id')
    .execute();
}

const folded = (text: string | null) => text?.trim().normalize().toLowerCase();

/** A sentence that names the user who was probably meant by an unknown login or ID, if there is one. */
export async function similarUser(context: Context, name: UserName): Promise<string | undefined> {
  const users = await loginsOf(context);
  const typed = folded(String(name)) ?? '';
  const byLogin = (wanted: string) => users.find(({ login }) => folded(login) === wanted)?.login;
  if (typeof name === 'number') return byLogin(typed) && `Did you mean the login "${typed}"?`;

  const guesses = [
    [byLogin(typed), ' A login must match exactly, in upper and lower case too.'],
    [
      users.find(({ mail, alias }) => [folded(mail), folded(alias)].includes(typed))?.login,
      ' That user has this address.',
    ],
    [users.find(({ id }) => String(id) === typed)?.login, ' That user has this ID.'],
    [byLogin(typed.replace(/@[^@]*$/, '')), ' Give the login without @context.'],
    [closestWord(typed, new Set(users.map(({ login }) => login))), ''],
  ];
  const [login, reason] = guesses.find(([found]) => found !== undefined) ?? [];
  return login && `Did you mean "${login}"?${reason}`;
}
