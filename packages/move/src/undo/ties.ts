// Rows that join the copy to something that stays. Deleting the copy would damage them, so no flag overrides them.

import { sql } from 'kysely';
import type { Case, Row } from '#archive';
import { type Problem, RefusalError } from '#errors';
import { CREATOR_COLUMN, isSystemFolder, KINDS, type Leaving, TIES, WITHOUT_FURTHER_TIES, withNames } from '#kinds';
import {
  caseOf,
  describeObject,
  isId,
  parseId,
  possibleRoles,
  recordedStandIns,
  roleIn,
  Scope,
  type Selections,
  type Table,
  type TableName,
} from '#model';
import type { Context } from '#ox';
import { objectsOf } from '../merge/row-identity.js';
import { ownerColumns, sortOf } from './footprint.js';
import { type Member, nameOf } from './members.js';

const MOST_NAMED = 100;

type Add = (meaning: string, found: Case) => void;

async function* rowsOf(scope: Scope, table: TableName, selections: Selections<TableName>, wanted: readonly string[]) {
  const columns = [...new Set(wanted)].filter((column) => scope.schema.tables.get(table)?.has(column));
  const expressions = columns.map((column) => sql.id(column));
  for await (const batch of scope.select(table, selections, expressions)) {
    yield batch.map((cells): Row => {
      const values = cells.map((cell) => (Buffer.isBuffer(cell) ? cell.toString('base64') : (cell ?? undefined)));
      return Object.fromEntries(columns.map((column, index) => [column, values[index] as Row[string]]));
    });
  }
}

async function followDeclaredTies(scope: Scope, leaving: Leaving, add: Add): Promise<void> {
  for (const tie of TIES) {
    for await (const rows of rowsOf(scope, tie.table, tie.rows(leaving), tie.columns)) {
      for (const found of rows.map((row) => tie.caseOf(row, leaving))) if (found) add(tie.meaning, found);
    }
  }
}

/** Reads every row of the context in which a column's role can name a leaving user or object. */
async function followRoles(scope: Scope, leaving: Leaving, table: Table, add: Add): Promise<void> {
  const live = table.active.filter(([column]) => scope.schema.tables.get(table.name)?.has(column));
  const people = live.filter(([, role]) => role.owns !== undefined).map(([column]) => column);
  const [owners, objects] = [ownerColumns(table), objectsOf(table)];
  const holders = people.filter((column) => owners.includes(column) || CREATOR_COLUMN.test(column));
  const links = live.flatMap(([column, role]) =>
    possibleRoles(role).flatMap(({ space }) => (space ? [{ column, role, space: space({}) }] : [])),
  );
  const { name, item } = table.about;
  const columns = [...table.key, ...people, ...links.map(({ column }) => column), 'module', 'account', name, item];
  const read = (selection: object) =>
    rowsOf(
      scope,
      table.name,
      { ...sortOf(table), ...selection },
      columns.filter((column) => column !== undefined),
    );
  const goes = (row: Row) =>
    objects(row).some(({ space, id }) => leaving.ids(space).has(id)) ||
    (owners.length > 0 && owners.every((column) => leaving.accounts.has(Number(row[column]))));
  // The admin stands in for an absent creator, but only in what the import has written.
  const standsIn = (id: number, row: Row) =>
    id === leaving.record.get(recordedStandIns).admin &&
    objects(row).some(
      ({ space, id: item }) => item >= leaving.record.rangeOf(space)[0] && item <= leaving.record.rangeOf(space)[1],
    );
  const outsiderIn = (row: Row) =>
    holders
      .map((column) => row[column])
      .find((id) => isId(id) && id > 0 && !leaving.members.has(id) && !standsIn(id, row));
  const caseFor = (row: Row): Case => {
    const id = outsiderIn(row);
    return { ...caseOf(table, row), party: isId(id) ? { noun: 'user', id } : undefined };
  };

  for (const { column, role, space } of links) {
    for await (const rows of read({ [column]: leaving.ids(space) })) {
      for (const row of rows.filter((each) => roleIn(role, each).space?.(each).name === space.name)) {
        const id = parseId(row[column]) ?? row[column];
        if (!goes(row)) add(`Something that stays is in the copy's ${space.name} ${id}, or refers to it`, caseFor(row));
        else if (outsiderIn(row)) add("Somebody else's item is among the copy's", caseFor(row));
      }
    }
  }
  for (const column of people) {
    for await (const rows of read({ [column]: leaving.accounts })) {
      const staying = rows.filter(
        (row) => !goes(row) && !(table.name === 'oxfolder_tree' && isSystemFolder(Number(row.fuid))),
      );
      for (const row of staying)
        add('Something that stays names the copy as its creator, editor or owner', caseFor(row));
    }
  }
}

function describeTie({ object, party }: Case): string {
  const who = party && [party.noun, party.id, party.address].filter((part) => part !== undefined).join(' ');
  const what = object && describeObject({ ...object, name: object.path?.join('/') ?? object.name });
  return [what, who].filter(Boolean).join(', ');
}

/** `thorough` also follows the roles, which costs a pass over the context's items. */
export async function refuseIfTied(
  context: Context,
  members: readonly Member[],
  leaving: Leaving,
  { thorough }: { readonly thorough: boolean },
): Promise<void> {
  const scope = new Scope(context, await context.schema(), members[0]?.user.id ?? 0, KINDS);
  const found = new Map<string, Case & { meaning: string }>();
  const add: Add = (meaning, tie) => {
    const key = JSON.stringify([tie.object?.noun, tie.object?.id, tie.party?.id]);
    if (found.size < MOST_NAMED && !found.has(key)) found.set(key, { ...tie, meaning });
  };
  await followDeclaredTies(scope, leaving, add);
  for (const table of thorough ? KINDS.flatMap(({ tables }) => tables) : []) {
    if (!WITHOUT_FURTHER_TIES.includes(table.name)) await followRoles(scope, leaving, table, add);
  }
  if (found.size === 0) return;

  const problems = (await withNames(scope, [...found.values()], () => false)).map(
    ({ meaning, ...tie }): Problem => ({ code: 'copy-referenced', message: `${meaning}: ${describeTie(tie)}.` }),
  );
  throw new RefusalError(
    'copy-referenced',
    `Undo would damage data that is not from the import of ${members.map(nameOf).join(', ')}. Nothing was changed. In OX, end these shares and meetings and move or delete these items, and then run undo again.`,
    { problems },
  );
}
