import { sql } from 'kysely';
import type { Kind, Scope, Table } from '#model';
import { possibleRoles, storedRows } from '#model';
import { openStore } from '#move/import';
import { fileColumnsOf } from '#move/validate';
import { COUNTED_TABLES, contextStore, type QuotaModule } from '#ox';

export interface UserSize {
  /** Bytes by the sort of store that the files ask for. Absent without a file, and 0 for empty ones. */
  readonly bytes: { drive?: number; context?: number };
  readonly objects: Partial<Record<QuotaModule, number>>;
}

function withFilesOnly(table: Table): Table | undefined {
  const columns = table.active.filter(([, role]) => possibleRoles(role).some(({ file }) => file));
  if (columns.length === 0) return undefined;
  const rows: Table['rows'] = async (scope) => {
    const live = columns.filter(([column]) => scope.schema.tables.get(table.name)?.has(column));
    const hasFile = sql.join([sql`FALSE`, ...live.map(([column]) => sql`${sql.id(column)} IS NOT NULL`)], sql` OR `);
    return [await table.rows(scope)].flat().map(({ where, ...matches }) => ({
      ...matches,
      where: where ? sql`(${where}) AND (${hasFile})` : hasFile,
    }));
  };
  return { ...table, rows };
}

/** What a user needs of a quota, by the sizes that OX has recorded. The filestore is asked only where there are none. */
export async function sizeOf(team: Scope<Kind>): Promise<UserSize> {
  const { bytes, objects }: UserSize = { bytes: {}, objects: {} };
  const unrecorded: string[] = [];
  const tables = team.kinds.flatMap((kind) => kind.tables);
  for (const [table, scope] of tables.flatMap((each) => team.partsFor(each).map((part) => [each, part] as const))) {
    if (!scope.schema.tables.has(table.name)) continue;
    const module = (Object.keys(COUNTED_TABLES) as QuotaModule[]).find((name) => COUNTED_TABLES[name] === table.name);
    if (module) objects[module] = (objects[module] ?? 0) + (await scope.count(table.name, await table.rows(scope)));

    const withFiles = withFilesOnly(table);
    if (!withFiles) continue;
    const fileColumns = fileColumnsOf(table);
    for await (const { rows } of storedRows(scope, withFiles)) {
      for (const row of rows) {
        for (const { column, file } of fileColumns(row)) {
          if (row[column] === '') continue;
          if (!file.size) unrecorded.push(String(row[column]));
          bytes[file.store] = (bytes[file.store] ?? 0) + Math.max(0, Number((file.size && row[file.size]) ?? 0));
        }
      }
    }
  }
  if (unrecorded.length > 0) {
    const sizes = await (await openStore(team.context, await contextStore(team.context))).sizes(unrecorded);
    bytes.context = sizes.reduce<number>((sum, size) => sum + Math.max(0, size ?? 0), bytes.context ?? 0);
  }
  return { bytes, objects };
}
