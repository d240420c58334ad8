import { stringify } from 'csv-stringify/sync';
import { inert } from '#move';
import type { ListedUser, UsersResult } from '#move/survey';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { indented, type Line, titled, warning } from '../output/line.js';
import { placeOf } from './contents.js';

const COUNTS = ['contacts', 'events', 'tasks', 'files'] as const;
/** To a batch, a column `email` means a new address. */
const CSV_COLUMNS = ['user', 'user_id', 'address', 'state', 'bytes', ...COUNTS, 'movable', 'obstacle'];
const TEAM_COLUMNS = ['team', 'ties', 'ties_lost'];
const FIRST_NUMBER_COLUMN = 3;

const stateOf = ({ enabled, contextAdmin }: ListedUser) =>
  (enabled ? 'enabled' : 'disabled') + (contextAdmin ? ' admin' : '');

export function usersCsv({ users, teams }: UsersResult): string[] {
  const rows = users.map((user) => [
    ...[user.login, user.userId, user.email, stateOf(user), user.bytes, ...COUNTS.map((name) => user[name])],
    user.movable ? 'yes' : 'no',
    user.obstacles.map(({ message }) => message).join(' '),
    ...(teams ? [user.team ?? '', user.ties ?? 0, user.tiesLost ?? 0] : []),
  ]);
  const lineOf = (row: readonly (string | number)[]) =>
    stringify([row.map((cell) => inert(String(cell)))], { eof: false, quoted_match: /[;|\t]/ });
  return [teams ? [...CSV_COLUMNS, ...TEAM_COLUMNS] : CSV_COLUMNS, ...rows].map(lineOf);
}

/** A tie is a share, a meeting or a task between two users. */
function teamLines({ users, teams }: UsersResult): Line[] {
  if (!teams) return [];
  const alone = users.filter(({ team, tiesLost }) => !team && tiesLost);
  const counts = (kept = 0, lost = 0) => `${formatCount(kept, 'tie')} kept, ${formatNumber(lost)} lost`;
  const lines = [
    ...teams.flatMap(({ team, logins, ties, tiesLost }) => [
      indented(`${team}: ${formatCount(logins.length, 'user')}, ${counts(ties, tiesLost)}`),
      indented(logins.join(', '), 4),
    ]),
    ...alone.map(({ login, tiesLost = 0 }) => indented(`${login} alone: ${formatCount(tiesLost, 'tie')} lost`)),
  ];
  return titled('Teams', lines.length > 0 ? lines : [indented('Nobody shares anything with a colleague.')]);
}

export function usersLines(result: UsersResult): Line[] {
  const { users, guests, contextId, contextName } = result;
  const bytes = users.reduce((sum, user) => sum + user.bytes, 0);
  const rows = users.map((user) => [
    ...[user.login, user.email, stateOf(user), String(user.userId), formatBytes(user.bytes)],
    ...COUNTS.map((name) => formatNumber(user[name])),
  ]);
  const remarks = [
    ...users.flatMap(({ login, obstacles }) => obstacles.map(({ message }) => warning(`${login}: ${message}`))),
    ...(guests > 0 ? [`Not listed: ${formatCount(guests, 'guest')}. Guests cannot be moved.`] : []),
  ];
  return [
    `${formatCount(users.length, 'user')} in ${placeOf(contextName, contextId)}, with ${formatBytes(bytes)} of files`,
    '',
    ...formatTable([['login', 'address', 'state', 'ID', 'size', ...COUNTS], ...rows], FIRST_NUMBER_COLUMN),
    ...teamLines(result),
    ...(remarks.length > 0 ? ['', ...remarks] : []),
  ];
}
