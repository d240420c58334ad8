import type { Row } from '#archive';
import { type IdSpace, isId, parseId, roleIn, type Table } from '#model';
import type { Landing } from '../import/landing.js';

/** When a row was written or used. Two rows that differ only in these say the same. */
const BOOKKEEPING =
  /^(?:creat(?:ed|ing_date|ion_date)|chang\w+_date|last_?modified|modified|timestamp|dtstamp|useCount|uuid)$/i;

export interface ObjectId {
  readonly space: IdSpace;
  readonly id: number;
}

/** Returns a function that gives the objects which a row is, or belongs to. */
export function objectsOf(table: Table): (row: Row) => ObjectId[] {
  const columns = table.active.filter(
    ([column, role]) => table.key.includes(column) || column === table.about.item || (role.declares && !role.reserves),
  );
  return (row) =>
    columns.flatMap(([column, role]) => {
      const [space, id] = [roleIn(role, row).space?.(row), parseId(row[column]) ?? row[column]];
      return space && isId(id) ? [{ space, id }] : [];
    });
}

/** The columns in which a row says something of its own, and not where or since when it is. */
export function contentColumns({ table, written = [] }: Landing): string[] {
  const active = new Set(table.active.map(([column]) => column));
  return written.map(({ name }) => name).filter((name) => !active.has(name) && !BOOKKEEPING.test(name));
}

/** The same for an integer in a number and in a string. */
export function keyOf(row: Row, columns: readonly string[]): string {
  return JSON.stringify(columns.map((column) => row[column]?.toString()));
}
