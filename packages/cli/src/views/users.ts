import { stringify } from 'csv-stringify/sync';
import { inert } from '#move';
import type { ListedUser, UsersResult } from '#move/survey';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { type Line, warning } from '../output/line.js';
import { placeOf } from './contents.js';

const COUNTS = ['contacts', 'events', 'tasks', 'files'] as const;
/** To a batch, a column `email` means a new address. */
const CSV_COLUMNS = ['user', 'user_id', 'address', 'state', 'bytes', ...COUNTS, 'movable', 'obstacle'];
const FIRST_NUMBER_COLUMN = 3;

const stateOf = ({ enabled, contextAdmin }: ListedUser) =>
  (enabled ? 'enabled' : 'disabled') + (contextAdmin ? ' admin' : '');

export function usersCsv({ users }: UsersResult): string[] {
  const rows = users.map((user) => [
    ...[user.login, user.userId, user.email, stateOf(user), user.bytes, ...COUNTS.map((name) => user[name])],
    user.movable ? 'yes' : 'no',
    user.obstacles.map(({ message }) => message).join(' '),
  ]);
  const lineOf = (row: readonly (string | number)[]) =>
    stringify([row.map((cell) => inert(String(cell)))], { eof: false, quoted_match: /[;|\t]/ });
  return [CSV_COLUMNS, ...rows].map(lineOf);
}

export function usersLines({ users, guests, contextId, contextName }: UsersResult): Line[] {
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
    ...(remarks.length > 0 ? ['', ...remarks] : []),
  ];
}
