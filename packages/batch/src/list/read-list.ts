import { type ListShape, type ListReading as Reading, readList as readAnyList } from '#move/list';
import type { ListRow } from '../move.js';

/** A row's fields, and what a list calls them. */
export const COLUMNS = {
  user: 'user',
  fromContext: 'from_context',
  toContext: 'to_context',
  login: 'login',
  email: 'email',
  displayName: 'display_name',
  into: 'into',
  team: 'team',
} as const;

export type Field = keyof typeof COLUMNS;

const FORM = {
  columns: COLUMNS,
  required: ['user', 'fromContext', 'toContext'],
  advice:
    'It needs the columns user, from_context and to_context, separated by commas, semicolons or tabs. ' +
    '--from-context and --to-context can take the place of the last two.',
} as const;

export type { ListShape };

export interface ListReading extends Reading {
  /** The contexts of rows that name none. */
  readonly fromContext?: string | undefined;
  readonly toContext?: string | undefined;
}

/** Shows `visit` each row of a batch's list, in order. */
export function readList(
  path: string,
  options: ListReading,
  visit: (row: ListRow) => Promise<void>,
): Promise<ListShape> {
  const defaults = { fromContext: options.fromContext, toContext: options.toContext };
  return readAnyList<Field>(
    path,
    FORM,
    { ...options, defaults },
    ({ user = '', fromContext = '', toContext = '', ...row }) => visit({ ...row, user, fromContext, toContext }),
  );
}
