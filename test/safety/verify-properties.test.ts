// @module-tag slow
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import type { Difference } from '#api';
import { fileHashes } from '../support/index.js';
import { type CopiedRow, type CopyOfAnna, copyOfAnna, otherValues } from './tampering.js';

const SEED = Number(process.env.USERCOPY_TEST_SEED ?? 20240115);
const RUNS = Number(process.env.USERCOPY_TEST_RUNS ?? 40);
const settings = (share = 1) => ({ seed: SEED, numRuns: Math.ceil(RUNS * share), endOnFailure: true });

/** Beside keys and references, these decide whether a row is the user's or what other rows must hold. */
const SELECTING =
  /^(oxfolder_tree\.(type|module|default_flag)|login2user\.uid|user\.filestore_id|\w+\.(module|refType))$/;

let copy: CopyOfAnna;
let anyRow: fc.Arbitrary<CopiedRow>;
beforeAll(async () => {
  copy = await copyOfAnna();
  const tables = [...new Set(copy.rows.map(({ table }) => table.name))];
  const rows = tables.map((name) => copy.rows.filter(({ table }) => table.name === name));
  anyRow = fc.oneof(...rows.map((ofTable) => fc.constantFrom(...ofTable).map((row) => labelled(row))));
});

function labelled(row: CopiedRow): CopiedRow {
  return Object.assign(row, { [fc.toStringMethod]: () => `${row.table.name} WHERE ${row.where}` });
}

/** Whether a change of the column leaves the row what and whose it is. */
function isPlain({ table }: CopiedRow, column: string): boolean {
  const isActive = table.active.some(([name]) => name === column);
  return !isActive && !table.key.includes(column) && !SELECTING.test(`${table.name}.${column}`);
}

/** Whether a difference is in the row's table, and names it by its name, if it has one. */
function isAbout({ table, row }: CopiedRow, { table: found, item }: Difference): boolean {
  const name = table.about.name && row[table.about.name];
  return found === table.name && (!name || item.includes(JSON.stringify(name)));
}

test('the untouched copy verifies', async () => {
  expect((await copy.verify()).differences).toEqual([]);
});

test('any one changed field makes verify fail, and it names that field of that item alone', async () => {
  const index = fc.noBias(fc.nat(9999));
  const property = fc.asyncProperty(fc.noBias(anyRow), index, index, async (picked, columnIndex, valueIndex) => {
    const { table, columns, where } = picked;
    const column = columns[columnIndex % columns.length] ?? { name: '', type: '' };
    const role = table.roles.get(column.name);
    // Another ID for the only item of its sort is just another renumbering.
    fc.pre(!role?.declares);
    const values = otherValues(column, picked);
    const change = `UPDATE \`${table.name}\` SET \`${column.name}\` = ${values[valueIndex % values.length]} WHERE ${where}`;
    fc.pre(table.name !== 'user' || !['cid', 'id'].includes(column.name));
    const result = await copy.verifyAfter(table.name, change);
    fc.pre(result !== undefined);

    expect(result.equal, change).toBe(false);
    if (!isPlain(picked, column.name)) return;
    expect(result.differences, change).toMatchObject([{ change: 'changed', field: column.name }]);
    expect(
      result.differences.filter((found) => isAbout(picked, found)),
      change,
    ).toHaveLength(1);
  });
  await fc.assert(property, settings());
});

test('any one dropped row makes verify fail, and it names that row as missing', async () => {
  const property = fc.asyncProperty(fc.noBias(anyRow), async (picked) => {
    const { table, where } = picked;
    // Without the account, verify refuses: there is no such user.
    fc.pre(table.name !== 'user');
    const { differences = [] } =
      (await copy.verifyAfter(table.name, `DELETE FROM \`${table.name}\` WHERE ${where}`)) ?? {};
    const missing = differences.filter(({ change }) => change === 'missing');
    expect(
      missing.some((found) => isAbout(picked, found)),
      JSON.stringify(differences),
    ).toBe(true);
    // What hangs on an item, or makes it the user's, is missing with it. Other rows are missing alone.
    const isLeaf =
      !table.active.some(([, role]) => role.declares) &&
      !/^(task_folder|calendar_attendee|snippetAttachment)$/.test(table.name);
    if (isLeaf) expect(differences).toHaveLength(1);
  });
  await fc.assert(property, settings(0.5));
});

test('any one added row makes verify fail, and it names that row alone', async () => {
  const property = fc.asyncProperty(fc.noBias(anyRow), async (picked) => {
    const { table, columns, where } = picked;
    // A twin that differs in a part of the key which does not say whose row it is.
    const free = columns.find(({ name }) => {
      const role = table.roles.get(name);
      return table.key.includes(name) && (role?.declares || !(role?.map || role?.derive || role?.pick));
    });
    fc.pre(free !== undefined);
    const other = /int/.test(free.type) ? `\`${free.name}\` + 100` : `CONCAT('x', SUBSTRING(\`${free.name}\`, 2))`;
    const values = columns.map(({ name }) => (name === free.name ? other : `\`${name}\``));
    const change = `INSERT INTO \`${table.name}\` SELECT ${values} FROM \`${table.name}\` WHERE ${where}`;
    // These belong to the user only through a row of another table.
    fc.pre(
      !/^(task|calendar_event|oauthAccounts|genconf\w+)$/.test(table.name) || !table.roles.get(free.name)?.declares,
    );
    const result = await copy.verifyAfter(table.name, change);
    fc.pre(result !== undefined);
    expect(result.differences, change).toMatchObject([{ change: 'extra', table: table.name }]);
  });
  await fc.assert(property, settings(0.5));
});

test('any one flipped bit of a file makes verify fail, and it names the row that holds the file', async () => {
  const { directory } = copy.target.context.store;
  const holders = Object.keys(fileHashes(directory)).flatMap((location) =>
    copy.rows.flatMap((picked) => {
      const field = Object.keys(picked.row).find((column) => picked.row[column] === location);
      const bytes = field ? readFileSync(join(directory, location)) : undefined;
      return bytes?.length ? [{ picked, field, bytes, path: join(directory, location) }] : [];
    }),
  );
  const property = fc.asyncProperty(fc.noBias(fc.nat(holders.length - 1)), fc.nat(), async (index, bit) => {
    const { picked, field, bytes, path } = holders[index] as (typeof holders)[number];
    const at = (bit >>> 3) % bytes.length;
    writeFileSync(path, bytes.with(at, bytes.readUInt8(at) ^ (1 << (bit % 8))));
    const { differences } = await copy.verify().finally(() => writeFileSync(path, bytes));
    expect(differences).toMatchObject([{ field, message: expect.stringContaining('has other content') }]);
    expect(differences.filter((found) => isAbout(picked, found))).toHaveLength(1);
  });
  await fc.assert(property, settings(0.3));
});

// It leaves the copy changed, and so comes last.
test('with every plain column of every table changed at once, verify names each', async () => {
  const changed: string[] = [];
  for (const picked of new Map(copy.rows.map((row) => [row.table.name, row])).values()) {
    const { table, columns, where } = picked;
    for (const column of columns.filter(({ name }) => isPlain(picked, name))) {
      for (const value of otherValues(column, picked)) {
        const update = `UPDATE \`${table.name}\` SET \`${column.name}\` = ${value} WHERE ${where}`;
        const [result] = await copy.target.installation.connection.query(update).catch(() => [{}]);
        if (!(result as { changedRows?: number }).changedRows) continue;
        changed.push(`${table.name}.${column.name}`);
        break;
      }
    }
  }
  const { differences } = await copy.verify();
  expect(changed.length).toBeGreaterThan(400);
  expect(differences.map(({ table, field }) => `${table}.${field}`).sort()).toEqual(changed.sort());
});
