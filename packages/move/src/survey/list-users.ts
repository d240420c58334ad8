import { sql } from 'kysely';
import type { Problem } from '#errors';
import { type Kind, possibleRoles, Report, Scope, type Table } from '#model';
import { COUNTED_TABLES, type Context, type Site } from '#ox';
import { chooseKinds } from '../export/choose-kinds.js';
import { obstacleOf } from '../import/obstacles.js';
import { meter } from '../io/meter.js';
import type { ContextName, StepOptions } from '../options.js';
import { type SuggestedTeam, suggestTeams, type TieCounts } from './suggest-teams.js';
import { tiesIn } from './ties.js';

export interface UsersOptions extends StepOptions {
  readonly context: ContextName;
  /** Group the users who share folders, files, meetings or tasks. */
  readonly teams?: boolean | undefined;
  readonly maxTeamSize?: number | undefined;
}

export interface ListedUser extends Partial<TieCounts> {
  /** With `teams`, for a user who has teammates. */
  readonly team?: string | undefined;
  readonly login: string;
  readonly userId: number;
  readonly email: string;
  readonly displayName: string;
  readonly enabled: boolean;
  readonly contextAdmin: boolean;
  /** All Drive versions and attachments, as OX has recorded their sizes. */
  readonly bytes: number;
  readonly contacts: number;
  readonly events: number;
  readonly tasks: number;
  readonly files: number;
  /** Whether an export without further options would take the user. `obstacles` says why not. */
  readonly movable: boolean;
  readonly obstacles: readonly Problem[];
}

export interface UsersResult {
  readonly contextId: number;
  readonly contextName: string;
  /** By login. */
  readonly users: readonly ListedUser[];
  /** How many guests the context has. They have no login and cannot be moved, so they are not listed. */
  readonly guests: number;
  readonly teams?: readonly SuggestedTeam[];
}

/** The kind `user` has the user's own contact, which nobody thinks of as one of their contacts. */
function tablesOf({ kinds }: Scope<Kind>): Table[] {
  return kinds.filter(({ name }) => name !== 'user').flatMap(({ tables }) => tables);
}

async function countOf(scope: Scope<Kind>, name: string): Promise<number> {
  const table = tablesOf(scope).find((candidate) => candidate.name === name);
  return table ? scope.count(table.name, await table.rows(scope)) : 0;
}

async function recordedBytes(scope: Scope<Kind>): Promise<number> {
  let bytes = 0;
  for (const table of tablesOf(scope)) {
    for (const [column, role] of table.active) {
      const file = possibleRoles(role).find((variant) => variant.file)?.file;
      if (!file?.size) continue;
      const sum = sql`SUM(IF(${sql.id(column)} <> '', GREATEST(${sql.id(file.size)}, 0), 0))`;
      for await (const [cells] of scope.select(table.name, await table.rows(scope), [sum])) bytes += Number(cells?.[0]);
    }
  }
  return bytes;
}

/** Asks the same selections and the same checks as an export does. */
async function measure(context: Context, userId: number) {
  const scope = new Scope(context, await context.schema(), userId, chooseKinds({}));
  const source = { scope, report: new Report(), choices: {} };
  const obstacles: Problem[] = [];
  for (const kind of scope.kinds) obstacles.push(...(await obstacleOf(async () => kind.admit?.(source))));
  return {
    bytes: await recordedBytes(scope),
    contacts: await countOf(scope, COUNTED_TABLES.contact),
    events: await countOf(scope, COUNTED_TABLES.calendar),
    tasks: await countOf(scope, COUNTED_TABLES.task),
    files: await countOf(scope, COUNTED_TABLES.infostore),
    movable: obstacles.length === 0,
    obstacles,
  };
}

function accountsOf({ db, id }: Context) {
  return db
    .selectFrom('user as u')
    .leftJoin('login2user as l', (join) => join.onRef('l.cid', '=', 'u.cid').onRef('l.id', '=', 'u.id'))
    .leftJoin('prg_contacts as c', (join) => join.onRef('c.cid', '=', 'u.cid').onRef('intfield01', '=', 'contactId'))
    .leftJoin('user_setting_admin as a', (join) => join.onRef('a.cid', '=', 'u.cid').onRef('a.user', '=', 'u.id'))
    .select(['u.id', 'l.uid', 'mail', 'mailEnabled', 'guestCreatedBy', 'field01', 'a.user as admin'])
    .where('u.cid', '=', id)
    .orderBy('l.uid')
    .execute();
}

async function listIn(context: Context, options: UsersOptions): Promise<UsersResult> {
  const accounts = await accountsOf(context);
  const people = accounts.filter(({ guestCreatedBy }) => guestCreatedBy === 0);
  const advance = meter(options, 'export', 'users', 'rows', people.length);
  const users: ListedUser[] = [];
  for (const { id, uid, mail, mailEnabled, field01, admin } of people) {
    const names = { login: uid ?? '', userId: id, email: mail, displayName: field01 ?? '' };
    users.push({
      ...names,
      enabled: Boolean(mailEnabled),
      contextAdmin: admin !== null,
      ...(await measure(context, id)),
    });
    advance(1);
  }
  const result = {
    contextId: context.id,
    contextName: context.record.name,
    users,
    guests: accounts.length - people.length,
  };
  if (!options.teams) return result;
  // One member who is refused would hold up the whole team, and the admin belongs to the context.
  const candidates = users.filter(({ movable, contextAdmin }) => movable && !contextAdmin);
  const { teams, ofUser } = suggestTeams(context.id, candidates, await tiesIn(context), options.maxTeamSize);
  return { ...result, users: users.map((user) => ({ ...user, ...ofUser(user.userId) })), teams };
}

/** The users of a context, with what a move of each would involve. It reads no file. */
export function listUsers(site: Site, options: UsersOptions): Promise<UsersResult> {
  const { signal } = options;
  return site.withContext(
    options.context,
    (context) => context.inSnapshot(signal, () => listIn(context, options)),
    signal,
  );
}
