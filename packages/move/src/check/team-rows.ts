import { type Scope, storedRows, type Table } from '#model';

/** The stored rows of a table for the whole team, each batch with the scope that has selected it. */
export async function* teamRows(scope: Scope, table: Table) {
  for (const part of scope.partsFor(table)) {
    for await (const { rows } of storedRows(part, table)) yield { rows, part };
  }
}
