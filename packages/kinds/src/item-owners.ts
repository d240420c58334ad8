import type { Row } from '#archive';
import { AUTHOR_REPLACED, caseOf, type Loader, type Scope, type Source, type Table } from '#model';
import { folderGrants } from './folders/folder-grants.js';

/** Gives the member who owns a copied folder, or the admin's stand-in. */
export const folderOwner: Loader<(folder: unknown) => number> = async (scope) => {
  const owners = scope.isJoined ? (await scope.once(folderGrants)).owners : undefined;
  return (folder) => owners?.get(Number(folder)) ?? scope.user;
};

/** Credits what outsiders did to `owner`. It is for a table that is read before anything tells whose its rows are. */
export function replaceOutsiders(
  { scope, report }: Source,
  table: Table,
  row: Row,
  columns: readonly string[],
  owner: number,
): void {
  for (const column of columns) {
    if (scope.moves(row[column]) || row[column] === owner) continue;
    report.add(AUTHOR_REPLACED, `${table.name}.${column}`, () => ({
      ...caseOf(table, row),
      ...asMember(scope, owner),
    }));
    row[column] = owner;
  }
}

/** Says whom a case is about. One user alone is not named. */
export function asMember(scope: Scope, user: unknown): { member?: number } {
  return scope.isTeam && scope.moves(user) ? { member: Number(user) } : {};
}
