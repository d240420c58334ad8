import { type RawBuilder, sql } from 'kysely';
import type { IdSet, IdSpace } from '#model';

/** What an undo takes out of a context. */
export interface Leaving {
  /** The users whose data goes. */
  readonly members: IdSet;
  /** Those of them whose account goes too. */
  readonly accounts: IdSet;
  /** The objects that go. */
  ids(space: IdSpace): IdSet;
}

export const among = (column: string, users: IdSet): RawBuilder<unknown> =>
  users.size > 0 ? sql`${sql.id(column)} IN (${sql.join([...users.values])})` : sql`FALSE`;

/**
 * Some tables hold several sorts of rows. Where a declaration fixes one of these columns, its roles say nothing about
 * rows with another value.
 */
export const SORTING_COLUMNS: readonly string[] = ['account', 'module', 'fid'];

/** The columns that name who made an item, or whose calendar or task list it is in. Others name who changed it last. */
export const CREATOR_COLUMN = /^(?:creat|user$)/;
