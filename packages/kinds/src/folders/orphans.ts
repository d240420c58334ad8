import { type RawBuilder, sql } from 'kysely';
import type { ColumnOf, Loader, Scope, TableName } from '#model';
import { IdSet, type Selection, TERMS_PER_QUERY } from '#model';
import { FIRST_ORDINARY_FOLDER } from './constants.js';

/** No index leads to an orphan, so the search takes time for each folder of the context. */
const MOST_FOLDERS = 100_000;

/** Undefined where they are too many to search. */
export const foldersOfContext: Loader<IdSet | undefined> = (scope) =>
  scope.columnIfFew('oxfolder_tree', {}, 'fuid', MOST_FOLDERS);

/** The folders that the user has created anywhere, whatever has become of their parents and permissions. */
export async function createdFolders(scope: Scope): Promise<IdSet> {
  if (!(await scope.once(foldersOfContext))) return new IdSet();
  return scope.column('oxfolder_tree', { created_from: scope.users }, 'fuid');
}

/** Selects those of some rows whose folder does not exist, as ranges of the index on `column`. */
export async function inGoneFolders<Name extends TableName>(
  scope: Scope,
  rows: Omit<Selection<Name>, 'where'>,
  column: ColumnOf<Name>,
): Promise<Selection<Name>[]> {
  const existing = await scope.once(foldersOfContext);
  if (!existing) return [];
  const gaps: RawBuilder<unknown>[] = [];
  let next = FIRST_ORDINARY_FOLDER;
  for (const [first, last] of existing.ranges()) {
    if (first > next) gaps.push(sql`${sql.id(column)} BETWEEN ${next} AND ${first - 1}`);
    next = Math.max(next, last + 1);
  }
  gaps.push(sql`${sql.id(column)} >= ${next}`);
  return Array.from(
    { length: Math.ceil(gaps.length / TERMS_PER_QUERY) },
    (_, query) =>
      ({
        ...rows,
        where: sql.join(gaps.slice(query * TERMS_PER_QUERY, (query + 1) * TERMS_PER_QUERY), sql` OR `),
      }) as Selection<Name>,
  );
}
