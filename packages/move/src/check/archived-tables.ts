import { type ColumnTypes, MANIFEST_ENTRY, type Manifest } from '#archive';
import { ArchiveError, type Problem } from '#errors';
import { KINDS } from '#kinds';
import type { Kind } from '#model';
import { type TableOfKind, tablesInOrder } from '#model';

/** A declared table, and what an archive holds of it. */
export interface ArchivedTable extends TableOfKind {
  /** Undefined where the source had no such table. */
  readonly columns: ColumnTypes | undefined;
  readonly rows: number;
}

/** The kinds of an archive. Throws if this version would misread one. */
export function kindsIn(manifest: Manifest): Kind[] {
  for (const [name, { version }] of Object.entries(manifest.kinds)) {
    const known = KINDS.find((kind) => kind.name === name);
    if (known && version <= known.version) continue;
    throw new ArchiveError(
      'archive-too-new',
      `The archive holds ${known ? `version ${version} of ` : ''}the kind "${name}", which this usercopy does not know. ` +
        `It was written by usercopy ${manifest.toolVersion}: install that version or a later one.`,
    );
  }
  return KINDS.filter(({ name }) => Object.hasOwn(manifest.kinds, name));
}

export function tablesIn(manifest: Manifest): ArchivedTable[] {
  return tablesInOrder(kindsIn(manifest)).flatMap(({ kind, table }) => {
    const listed = manifest.kinds[kind.name]?.tables[table.name];
    if (!listed && table.addedLater) return [];
    return { kind, table, columns: listed?.columns, rows: listed?.rows ?? 0 };
  });
}

/** An archive can name only declared tables, and must hold the kinds that an account needs. */
export function manifestProblems(manifest: Manifest): Problem[] {
  const problems: Problem[] = [];
  const add = (code: string, message: string) => problems.push({ code, message, entry: MANIFEST_ENTRY });
  for (const kind of KINDS) {
    const listed = manifest.kinds[kind.name];
    if (!listed && kind.carried === 'always') add('kind-missing', `The kind "${kind.name}" is missing`);
    for (const [name, { columns }] of Object.entries(listed?.tables ?? {})) {
      const table = kind.tables.find((declared) => declared.name === name);
      if (!table) add('table-unknown', `The kind "${kind.name}" has no table "${name}"`);
      // The database ignores the case of a column's name, and the roles must not be evaded that way.
      const spellings = new Map([...(table?.roles.keys() ?? [])].map((column) => [column.toLowerCase(), column]));
      for (const column of Object.keys(columns)) {
        const spelling = spellings.get(column.toLowerCase()) ?? column;
        if (spelling !== column) add('column-invalid', `The column ${name}.${column} must be spelled ${spelling}`);
      }
    }
  }
  return problems;
}
