import type { Problem } from '#errors';
import { type LiveColumn, type LiveSchema, parseColumnType } from '#ox';
import type { ArchivedTable } from '../check/archived-tables.js';
import type { ImportChoices } from '../options.js';

/** How the columns of an archived table meet those of the target. */
export interface Landing extends ArchivedTable {
  /** The target's columns that get a value from the archive. Undefined if the rows are not loaded. */
  readonly written: readonly LiveColumn[] | undefined;
  /** The archive's columns that the target lacks. */
  readonly lacking: readonly string[];
  /** The target's columns that the archive lacks. */
  readonly unfilled: readonly LiveColumn[];
}

export function landingOf(archived: ArchivedTable, schema: LiveSchema, { dropTables = [] }: ImportChoices): Landing {
  const { table, columns = {} } = archived;
  const live = schema.tables.get(table.name);
  if (!live || (table.droppable && dropTables.includes(table.name))) {
    return { ...archived, written: undefined, lacking: [], unfilled: [] };
  }
  const isWritten = ({ name }: LiveColumn) => Object.hasOwn(columns, name) || table.roles.get(name)?.bridged;
  return {
    ...archived,
    written: [...live.values()].filter(isWritten),
    lacking: Object.keys(columns).filter((name) => !live.has(name)),
    unfilled: [...live.values()].filter((column) => !isWritten(column)),
  };
}

/** What the two shapes of a table rule out, whatever its rows hold. */
export function shapeObstacles(
  { table, rows, written, unfilled }: Landing,
  { dropTables = [] }: ImportChoices,
): Problem[] {
  if (rows === 0 || (!written && dropTables.includes(table.name))) return [];
  if (!written) {
    const message = `The target has no table ${table.name}, and the archive has ${rows} row(s) for it. ${table.ifLacking ? `${table.ifLacking} ` : ''}Install what creates it, or consent to the loss with --drop-table ${table.name}.`;
    return [{ code: 'table-lacking', message }];
  }
  return unfilled
    .filter(({ nullable, hasDefault }) => !nullable && !hasDefault)
    .map(({ name }) => ({
      code: 'column-unfilled',
      message: `The target's column ${table.name}.${name} needs a value, and the archive has none. Give the column a default.`,
    }));
}

/** A value must never be converted on its way in: the roles have judged it as it is spelled in the archive. */
export function typeClash({ columns = {} }: Landing, { name, type }: LiveColumn): string | undefined {
  const archived = parseColumnType(columns[name] ?? type.sql);
  const widened = archived.encoding === 'integer' && type.encoding === 'bigint';
  return archived.encoding === type.encoding || widened
    ? undefined
    : `is ${archived.sql} in the archive, but ${type.sql} in the target`;
}

/**
 * The columns that verify compares. One that the archive lacks must be NULL, unless it has a default. One that the
 * installation lacks is left out for a copy, but is a loss in the source.
 */
export function comparedColumns({ written = [], unfilled, lacking }: Landing, isCopy: boolean): string[] {
  const present = [...written, ...unfilled.filter(({ hasDefault }) => !hasDefault)].map(({ name }) => name);
  return isCopy ? present : [...present, ...lacking];
}
