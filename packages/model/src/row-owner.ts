import type { Row } from '#archive';
import type { ByMember } from './by-member.js';
import type { Fact, Facts } from './facts.js';
import { roleIn } from './role.js';
import type { Table } from './table.js';

/** By space and ID, the user whose object it is. It is kept only for a team, or with public folders. */
export const objectOwners: Fact<Map<string, Map<number, unknown>>> = () => new Map();

/**
 * Returns a function that gives the archive's ID of the user whose row this is. Unless the table says so itself, that
 * is the user in its `owner()` column, or else the owner of its folder or of its item.
 */
export function ownerIn(table: Table, facts: Facts): (row: Row) => unknown {
  const { owner, about, roles } = table;
  if (owner) return (row) => owner(row, facts);
  const [own] = [...roles].find(([, role]) => role.owns) ?? [];
  if (own) return (row) => row[own];
  const owners = facts.get(objectOwners);
  const ownerOf = (row: Row, column: string | undefined) => {
    const role = column && roles.get(column);
    const space = role && roleIn(role, row).space?.(row);
    return space ? owners.get(space.name)?.get(Number(row[column as string])) : undefined;
  };
  return (row) => ownerOf(row, about.folder) ?? ownerOf(row, about.item);
}

/** Returns a function that picks the value of the member whose row this is. */
export function pickByOwner<T>(table: Table, facts: Facts, values: ByMember<T>): (row: Row) => T {
  if (values.all.length === 1) return () => values.first;
  const ownerOf = ownerIn(table, facts);
  return (row) => values.of(ownerOf(row));
}
