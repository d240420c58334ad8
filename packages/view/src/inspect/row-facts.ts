import type { Row, Value } from '#archive';
import type { Table } from '#model';
import { familyOf, possibleRoles, roleIn } from '#model';

/** OX's usual names for a column with a date, the most telling first. A table need not have any. */
const DATE_COLUMNS = ['start', 'last_modified', 'changing_date', 'creation_date', 'lastModified', 'modified'];
const LATEST_TIME = Date.UTC(9999, 11, 31);

/** All that a list may show of one row. */
export interface RowFacts {
  readonly noun: string;
  /** The ID of the row itself, if it has one. */
  readonly id: number | undefined;
  /** The item that the row is, or with `isPart` belongs to: its ID space and ID. */
  readonly item: { readonly space: string; readonly key: string } | undefined;
  readonly isPart: boolean;
  readonly name: string;
  readonly namesItem: boolean;
  readonly version: Value | undefined;
  readonly folder: number | undefined;
  readonly date: string | undefined;
  readonly bytes: number | undefined;
  readonly details: readonly string[];
}

/** The one way from a row to a list, which passes neither secrets nor columns without a role. */
function shown(table: Table, row: Row, column: string | undefined): Value | undefined {
  const role = column === undefined ? undefined : table.roles.get(column);
  return role && !role.secret && !roleIn(role, row).secret ? row[column as string] : undefined;
}

function dateOf(value: Value | undefined, allDay: boolean): string | undefined {
  const time = Number(value);
  const text = time > 0 && time < LATEST_TIME ? new Date(time).toISOString().replace('T', ' ') : String(value);
  return /^(?!0000)\d{4}-\d\d-\d\d/.test(text) ? text.slice(0, allDay ? 10 : 16) : undefined;
}

function idOf(value: Value | undefined): number | undefined {
  return /^\d{1,15}$/.test(String(value)) ? Number(value) : undefined;
}

/** The ID space of the items that a table's rows are, unless they are none. */
export function declaredSpace({ about, roles }: Table): string | undefined {
  const space = roles.get(about.item ?? '')?.declares;
  return space && familyOf(space);
}

/** `sizes` holds the size of each stored file, by number. */
export function rowReader(table: Table, sizes: readonly number[]): (row: Row) => RowFacts {
  const { about, roles } = table;
  const itemRole = roles.get(about.item ?? '');
  const idColumn = [...roles].find(([, role]) => role.declares && !role.reserves)?.[0];
  const fileColumns = [...roles].filter(([, role]) => possibleRoles(role).some(({ file }) => file));
  const dateColumns = DATE_COLUMNS.filter((column) => roles.has(column));
  const detailColumns = (table.about.details ?? []).filter((column) => roles.has(column));

  return (row) => {
    const value = (column: string | undefined) => shown(table, row, column);
    const space = itemRole && roleIn(itemRole, row).space?.(row);
    const files = fileColumns.filter(([column, role]) => roleIn(role, row).file && row[column] !== undefined);
    const allDay = value('allDay') === 1 || value('full_time') === 1;
    return {
      noun: about.noun,
      id: idOf(value(idColumn)),
      item: space && { space: familyOf(space), key: `${space.name}/${value(about.item)}` },
      isPart: !itemRole?.declares,
      // A note in Drive has a title and no file name.
      name: String(value(about.name) ?? (about.namesItem ? value('title') : undefined) ?? ''),
      namesItem: about.namesItem === true,
      version: value(about.namesItem ? 'version_number' : 'version'),
      folder: idOf(value(about.folder)),
      date: dateColumns.map((column) => dateOf(value(column), allDay)).find(Boolean),
      bytes: files.length ? files.reduce((sum, [column]) => sum + (sizes[Number(row[column])] ?? 0), 0) : undefined,
      details: detailColumns.map((column) => String(value(column) ?? '')).filter(Boolean),
    };
  };
}
