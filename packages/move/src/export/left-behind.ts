import { sql } from 'kysely';
import { KINDS, uncoveredEntry, uncoveredFinding } from '#kinds';
import type { ColumnOf, Kind, Scope, Source, TableName } from '#model';
import { UNKNOWN_COLUMN } from './findings.js';
import { reportKindsNotChosen } from './kinds-not-chosen.js';
import { memberSources } from './member-sources.js';
import { reportUnknownTables } from './unknown-tables.js';

const DECLARED = new Set<string>(KINDS.flatMap(({ tables }) => tables.map(({ name }) => name)));

async function reportUncoveredTables({ scope, report }: Source<Kind>): Promise<void> {
  for (const [name, columns] of scope.schema.tables) {
    const known = uncoveredEntry(name);
    const apartFrom = known?.apartFrom?.table === name ? known.apartFrom : undefined;
    if (!known || (DECLARED.has(name) && !apartFrom) || !columns.has('cid')) continue;
    const userColumns = known.userColumns?.filter((column) => columns.has(column)) ?? [];
    if (userColumns.length === 0) continue;
    const ofUser = sql.join(
      userColumns.map((column) => sql`${sql.id(column)} = ${scope.user}`),
      sql` OR `,
    );
    const copied = apartFrom && (await scope.team.once(apartFrom.ids)).values.join();
    const where = copied ? sql`(${ofUser}) AND ${sql.id(apartFrom.column)} NOT IN (${sql.raw(copied)})` : ofUser;
    const finding = uncoveredFinding(known);
    const redo = known.redo;
    if (!redo) {
      report.add(finding, name, undefined, await scope.count(name as TableName, { where }));
      continue;
    }
    const shown = redo.columns.filter((column) => columns.has(column)) as ColumnOf<TableName>[];
    await scope.each(name as TableName, { where }, shown, (row) =>
      report.add(finding, name, redo.caseOf(row, scope.user)),
    );
  }
}

function reportUnknownColumns({ scope, report }: Source<Kind>): void {
  const tables = new Map(scope.kinds.flatMap((kind) => kind.tables.map((table) => [table.name, table])));
  for (const [name, { roles }] of tables) {
    for (const column of scope.schema.tables.get(name)?.keys() ?? []) {
      if (!roles.has(column)) report.add(UNKNOWN_COLUMN, `${name}.${column}`);
    }
  }
}

export const unknownTablesIn = ({ tables }: Scope['schema']) =>
  [...tables].filter(([name]) => !DECLARED.has(name) && !uncoveredEntry(name));

/** Counts what no selection has seen. */
export async function reportLeftBehind(source: Source<Kind>): Promise<void> {
  const { scope } = source;
  const members = memberSources(source);
  for (const member of members) for (const kind of scope.kinds) await kind.reportLeftBehind?.(member);
  await reportKindsNotChosen(source);
  const unknown = unknownTablesIn(scope.schema);
  for (const member of members) {
    await reportUncoveredTables(member);
    await reportUnknownTables(member, unknown);
  }
  reportUnknownColumns(source);
}
