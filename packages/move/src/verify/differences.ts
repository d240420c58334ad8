import type { Row, Value } from '#archive';
import { ids } from '#kinds';
import type { TableOfKind } from '#model';
import { describeRow, parseId, roleIn, type Table } from '#model';
import type { ColumnType } from '#ox';
import type { Difference } from '../results.js';
import { ABRIDGED } from './compare-table.js';
import type { Side } from './side.js';

const SHOWN_LENGTH = 100;
/** Where the alignment expects an item whose ID in the copy it cannot know, because none of its sort is left. */
const UNKNOWN_IDS_FROM = 2 ** 31;

/** A difference that has yet to be put into words. */
export interface RawDifference extends TableOfKind {
  readonly change: Difference['change'];
  readonly row: Row;
  readonly field?: { readonly name: string; readonly type: ColumnType | undefined; readonly actual: Value | undefined };
}

interface Item {
  name?: Value;
  folder?: number;
}

/** Such as `event 17`: the space and ID of the item that a row is, or belongs to. */
function itemOf({ about, roles }: Table, row: Row): string | undefined {
  const role = about.item && roles.get(about.item);
  const space = role && roleIn(role, row).space?.(row);
  return space && about.item ? `${space.name} ${row[about.item]}` : undefined;
}

const folderItem = (id: number) => `${ids.folder.name} ${id}`;

/** Looks up the names and folders of some items, on either side. */
async function lookUp(items: Map<string, Item>, tables: readonly TableOfKind[], sides: readonly Side[]): Promise<void> {
  for (const { table } of items.size > 0 ? tables : []) {
    const { about, roles } = table;
    const namesItem = about.namesItem || (about.item && roles.get(about.item)?.declares);
    if (!namesItem && !about.folder) continue;
    const learn = (row: Row) => {
      const item = items.get(itemOf(table, row) ?? '');
      const folder = about.folder && row[about.folder];
      if (item && namesItem && about.name) item.name ??= row[about.name];
      if (item && folder !== undefined) item.folder ??= parseId(String(folder));
      // Taking no row spares the side from reading its files.
      return false;
    };
    for (const side of sides) for await (const _ of side(table, learn));
  }
}

function show(value: Value | undefined, type: ColumnType | undefined): string {
  if (value === undefined) return 'NULL';
  if (ABRIDGED.test(String(value))) return 'a very long value';
  if (type?.encoding === 'bytes') return `${Buffer.byteLength(String(value), 'base64')} bytes`;
  if (type?.encoding !== 'text') return String(value);
  return JSON.stringify(String(value).length > SHOWN_LENGTH ? `${String(value).slice(0, SHOWN_LENGTH)}…` : value);
}

function withoutUnknownIds({ roles }: Table, row: Row): Row {
  const shown = { ...row };
  for (const [column, role] of roles) {
    if (roleIn(role, row).space && Number(row[column]) >= UNKNOWN_IDS_FROM) shown[column] = '?';
  }
  return shown;
}

function whatHappened({ table, change, row, field }: RawDifference): string {
  if (!field) return change === 'missing' ? 'is missing' : 'is not in the archive';
  const declared = table.roles.get(field.name);
  const role = declared && roleIn(declared, row);
  const [expected, actual] = [row[field.name], field.actual];
  if (role?.file)
    return `has other content (${field.name}): it is ${actual ?? 'none'}, but should be ${expected ?? 'none'}`;
  const [shownExpected, shownActual] = [show(expected, field.type), show(actual, field.type)];
  const hidden = role?.secret || !role || shownExpected === shownActual;
  return hidden ? `differs in ${field.name}` : `has ${field.name} ${shownActual}, but should have ${shownExpected}`;
}

/** Names each difference by kind, folder, item and field. IDs are those of the installation. */
export async function describeDifferences(
  raw: readonly RawDifference[],
  tables: readonly TableOfKind[],
  sides: readonly Side[],
): Promise<Difference[]> {
  const items = new Map<string, Item>(
    raw.flatMap(({ table, row }) => [itemOf(table, row) ?? []].flat().map((key) => [key, {}])),
  );
  await lookUp(items, tables, sides);
  const folders = new Map<string, Item>(
    [...items.values()].flatMap(({ folder }) => (folder === undefined ? [] : [[folderItem(folder), {}]])),
  );
  await lookUp(
    folders,
    tables.filter(({ table }) => table.name === 'oxfolder_tree'),
    sides,
  );

  return raw.map((difference) => {
    const { kind, table, row, change, field } = difference;
    const key = itemOf(table, row);
    const { name, folder: folderId } = items.get(key ?? '') ?? {};
    const folder = folderId === undefined ? undefined : folders.get(folderItem(folderId))?.name?.toString();
    const isItem = !key || table.roles.get(table.about.item ?? '')?.declares;
    const shown = withoutUnknownIds(table, row);
    const owner = `${itemOf(table, shown)}${name === undefined ? '' : ` ${JSON.stringify(name)}`}`;
    const item = isItem ? describeRow(table, shown) : `${describeRow(table, shown)} of ${owner}`;
    const place = folder === undefined ? '' : ` in folder ${JSON.stringify(folder)}`;
    const message = `${kind.name}: ${item}${place} ${whatHappened(difference)}`;
    return { change, kind: kind.name, table: table.name, folder, item, field: field?.name, message };
  });
}
