import { sql } from 'kysely';
import { KINDS, UNCOVERED_TABLES, uncoveredEntry, uncoveredFinding } from '#kinds';
import type { ColumnOf, Kind, Source, TableName } from '#model';
import { leftBehind, note, Scope } from '#model';

const UNKNOWN_COLUMN = note(
  'unknown-column',
  'A column that this usercopy does not know. It travels as it is: an ID in it is not renumbered.',
);
const UNKNOWN_TABLE = leftBehind(
  'table-unknown',
  'A table that this usercopy does not know, perhaps of a plug-in or of an older release.',
);
const NOT_COVERED = new Map(UNCOVERED_TABLES.map((entry) => [entry, uncoveredFinding(entry)]));

/** How a table that we do not know would name a user. */
const USER_COLUMN = /^(user|user_?id|uid|owner|created_(by|from)|createdBy|member_uid)$/i;

const NOT_CHOSEN = new Map(
  KINDS.map((kind) => [
    kind,
    kind.carried === 'on-request'
      ? leftBehind('kind-not-included', `The kind "${kind.name}" is carried only on request.`, `--include ${kind.name}`)
      : leftBehind(
          'kind-excluded',
          `The kind "${kind.name}" was left out with --exclude, and its attachments with it.`,
        ),
  ]),
);

async function reportKindsNotChosen({ scope, report }: Source<Kind>): Promise<void> {
  for (const [kind, finding] of NOT_CHOSEN) {
    if (scope.kinds.includes(kind)) continue;
    const withKind = new Scope(scope.context, scope.schema, scope.user, [...scope.kinds, kind]);
    for (const table of kind.tables) {
      const rows = await withKind.count(table.name, await table.rows(withKind));
      report.add(finding, kind.name, `${rows} in ${table.name}`, rows);
    }
  }
}

async function reportUncoveredTables({ scope, report }: Source<Kind>): Promise<void> {
  const declared = new Set<string>(KINDS.flatMap(({ tables }) => tables.map(({ name }) => name)));
  for (const [name, columns] of scope.schema.tables) {
    if (declared.has(name) || !columns.has('cid')) continue;
    const known = uncoveredEntry(name);
    const userColumns = [...columns.values()].filter((column) =>
      known
        ? known.userColumns?.includes(column.name)
        : USER_COLUMN.test(column.name) && column.type.base.endsWith('int'),
    );
    if (userColumns.length === 0) continue;
    const where = sql.join(
      userColumns.map((column) => sql`${sql.id(column.name)} = ${scope.user}`),
      sql` OR `,
    );
    const finding = (known && NOT_COVERED.get(known)) ?? UNKNOWN_TABLE;
    const redo = known?.redo;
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

/** Counts what no selection has seen. */
export async function reportLeftBehind(source: Source<Kind>): Promise<void> {
  for (const kind of source.scope.kinds) await kind.reportLeftBehind?.(source);
  await reportKindsNotChosen(source);
  await reportUncoveredTables(source);
  reportUnknownColumns(source);
}
