import { hash } from 'node:crypto';
import type { Row } from '#archive';
import type { Scope, Table } from '#model';
import { presentRows } from './match.js';
import type { Receipt } from './receipt.js';
import { keyOf, objectsOf } from './row-identity.js';

function digestOf(row: Row): string {
  const values = Object.entries(row).filter(([, value]) => value !== undefined);
  return hash('sha1', JSON.stringify(values.map(([column, value]) => [column, String(value)]).sort()), 'base64');
}

/**
 * The digests of the settings that an import has added, as they are stored, by their keys. A row that belongs to an
 * imported item is no setting: it goes wherever the item goes.
 */
export async function digestsOfSettings(
  scopes: readonly Scope[],
  table: Table,
  added: readonly string[],
  ranges: Receipt['ranges'],
) {
  const digests: Record<string, string> = {};
  const [keys, objects] = [new Set(added), objectsOf(table)];
  const isOfItem = (row: Row) =>
    objects(row).some(({ space, id }) =>
      ranges.some(({ spaceInTarget, first, last }) => spaceInTarget === space.name && id >= first && id <= last),
    );
  for await (const row of table.merge?.update && keys.size > 0 ? presentRows(scopes, table) : []) {
    const key = keyOf(row, table.teamKey);
    if (keys.has(key) && !isOfItem(row)) digests[key] = digestOf(row);
  }
  return digests;
}

/** Whether a row is a setting that the import added, and that has been changed since. */
export function isChangedSetting({ settings }: Receipt, kind: string, table: Table, row: Row): boolean {
  const digest = settings[`${kind}/${table.name}`]?.[keyOf(row, table.teamKey)];
  return digest !== undefined && digest !== digestOf(row);
}
