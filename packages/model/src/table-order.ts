import type { Kind } from './kind.js';
import { possibleRoles } from './role.js';
import type { Table } from './table.js';

export interface TableOfKind {
  readonly kind: Kind;
  readonly table: Table;
}

function isCounted({ table }: TableOfKind): boolean {
  return table.active.some(([, role]) => possibleRoles(role).some(({ counts }) => counts));
}

/** The order of every step: tables whose rows others count come first, so that one pass is enough. */
export function tablesInOrder(kinds: readonly Kind[]): TableOfKind[] {
  const tables = kinds.flatMap((kind) => kind.tables.map((table) => ({ kind, table })));
  return [...tables.filter(isCounted), ...tables.filter((table) => !isCounted(table))];
}
