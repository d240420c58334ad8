import { type RawBuilder, sql } from 'kysely';
import { lookUpPeople } from '#kinds';
import { IdSet, type Scope, type Source } from '#model';
import type { LiveColumn, LiveTable } from '#ox';
import { UNKNOWN_TABLE, UNKNOWN_TABLE_UNSURE } from './findings.js';

const CONTEXT_COLUMN = /^(?:ox_?)?(?:cid|ctx|context)(?:_?id)?$/i;
/** A column that surely says whose row it is. */
const OWNER_COLUMN = /^(?:ox_?)?(?:user(?:_?id)?|owner(?:_?id)?|created_?(?:by|from)|member_uid)$/i;
const PERSON_COLUMN = /user|usr|uid|owner|creat(?:or|ed_?(?:by|from))|member|entity|principal|login|mail/i;
const TEXT_TYPE = /^(?:(?:var)?(?:char|binary)|tinytext|text)$/;

const isInteger = ({ type }: LiveColumn) => type.encoding === 'integer' || type.encoding === 'bigint';
const isNumber = (column: LiveColumn) => isInteger(column) || column.type.encoding === 'decimal';

const anyOf = (conditions: readonly RawBuilder<unknown>[]) => sql`(${sql.join(conditions, sql` OR `)})`;

/** The texts by which a plug-in might name the user. */
async function namesOfUser(scope: Scope): Promise<string[]> {
  const { user, context } = scope;
  const names = [`${user}`, `${user}@${context.id}`];
  names.push((await lookUpPeople(scope, new IdSet([user]))).get(user)?.mail ?? '');
  await scope.each('user_alias', { user }, ['alias'], ({ alias }) => names.push(alias));
  await scope.each('login2user', { id: user }, ['uid'], ({ uid }) =>
    names.push(uid, `${uid}@${context.id}`, `${uid}@${context.record.name}`),
  );
  return names.filter(Boolean);
}

async function countRows({ context }: Scope, table: string, where: RawBuilder<unknown>, most?: number) {
  const limit = most === undefined ? sql`` : sql`LIMIT ${most}`;
  const { rows } = await sql<{ count: string }>`
    SELECT COUNT(*) AS count FROM (SELECT 1 FROM ${sql.id(table)} WHERE ${where} ${limit}) AS found`.execute(
    context.db,
  );
  return Number(rows[0]?.count);
}

/**
 * Names each table that may hold rows of the user. A plug-in spells its columns as it likes, so unless a column
 * surely names the owner, the user is looked for in all of them. A wrong guess costs a look; a miss costs data.
 */
export async function reportUnknownTables(
  { scope, report }: Pick<Source, 'scope' | 'report'>,
  tables: readonly (readonly [name: string, columns: LiveTable])[],
): Promise<void> {
  const names = tables.length > 0 ? await namesOfUser(scope) : [];
  const namesUser = (column: LiveColumn) =>
    isNumber(column)
      ? sql`${sql.id(column.name)} = ${scope.user}`
      : sql`CONVERT(${sql.id(column.name)} USING utf8mb4) COLLATE utf8mb4_unicode_ci IN (${sql.join(names)})`;

  for (const [table, live] of tables) {
    const columns = [...live.values()].filter((column) => isNumber(column) || TEXT_TYPE.test(column.type.base));
    const ofContext = columns.filter((column) => isInteger(column) && CONTEXT_COLUMN.test(column.name));
    const inContext =
      ofContext.length > 0 ? anyOf(ofContext.map(({ name }) => sql`${sql.id(name)} = ${scope.context.id}`)) : sql`TRUE`;
    const others = columns.filter((column) => !ofContext.includes(column));
    const personal = others.filter(({ name }) => PERSON_COLUMN.test(name));
    const hasOwner = others.some(({ name }) => OWNER_COLUMN.test(name));
    const searched = hasOwner ? personal : others;

    const count =
      searched.length > 0 ? await countRows(scope, table, sql`${inContext} AND ${anyOf(searched.map(namesUser))}`) : 0;
    const object = { noun: 'table', name: table };
    report.add(UNKNOWN_TABLE, table, { object }, count);

    // Such rows can hang on the user's folders or items, under IDs that nothing tells from any other number.
    const namesNobody = personal.length === 0 && !others.some(({ name }) => name.toLowerCase() === 'id');
    if (count === 0 && namesNobody && (await countRows(scope, table, inContext, 1)) > 0)
      report.add(UNKNOWN_TABLE_UNSURE, table, { object });
  }
}
