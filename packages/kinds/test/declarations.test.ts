import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { possibleRoles, tablesInOrder } from '#model';
import { SCHEMA_VERSIONS, schemaDefinition } from '../../../samples/builder/schema.js';
import { KINDS_PAGE, kindsPage } from '../../../scripts/generate-kinds-page.js';
import { TABLE_TYPES_FILE, tableTypes } from '../../../scripts/generate-table-types.js';
import { KINDS } from '../src/index.js';
import { uncoveredEntry } from '../src/uncovered-tables.js';

const tables = tablesInOrder(KINDS).map(({ table }) => table);

describe.each(SCHEMA_VERSIONS)('in OX %s', (version) => {
  const schema = schemaDefinition(version).user;
  const present = tables.filter(({ name }) => name in schema);
  const columnsWhere = (matches) =>
    present.flatMap((table) =>
      schema[table.name].columns
        .filter((column) => matches(column, table.roles.get(column.name)))
        .map((column) => `${table.name}.${column.name}`),
    );

  test('every table is either declared or left behind with a reason', () => {
    const isDeclared = (name) =>
      tables.some((table) => table.name === name) && uncoveredEntry(name)?.apartFrom?.table !== name;
    expect(Object.keys(schema).filter((name) => isDeclared(name) === (uncoveredEntry(name) !== undefined))).toEqual([]);
  });

  test('every column of a declared table has a role', () => {
    expect(columnsWhere((_column, role) => !role)).toEqual([]);
  });

  test('no text or bytes count as plain, which redaction would keep', () => {
    const isPlain = (role) => possibleRoles(role).some(({ name }) => name === 'plain');
    expect(columnsWhere(({ type }, role) => /char|text|blob|binary|point/.test(type) && isPlain(role))).toEqual([]);
  });

  test('every table is loaded after those that its foreign keys name', () => {
    const early = present.flatMap((table, index) =>
      schema[table.name].foreignKeys
        .filter((key) => !present.slice(0, index).some(({ name }) => name === key.table))
        // A fixed value names one of OX's own rows, which the target has already.
        .filter((key) => !key.columns.every((column) => column === 'cid' || table.roles.get(column)?.derive))
        .map((key) => `${table.name} before ${key.table}`),
    );
    expect(early).toEqual([]);
  });

  test('a left-behind table that is reported has the column that names its user', () => {
    const uncounted = Object.entries(schema).filter(([name, { columns }]) => {
      const userColumns = uncoveredEntry(name)?.userColumns;
      return userColumns && !columns.some((column) => userColumns.includes(column.name));
    });
    expect(uncounted.map(([name]) => name)).toEqual([]);
  });
});

test('every table is tied to the context, and its key has roles', () => {
  const loose = tables.filter(
    ({ roles, key }) => roles.get('cid')?.name !== 'context ID' || !key.every((column) => roles.has(column)),
  );
  expect(loose.map(({ name }) => name)).toEqual([]);
});

test('formats/kinds.md is what the declarations say', () => {
  expect(readFileSync(KINDS_PAGE, 'utf8')).toBe(kindsPage());
});

test("kysely's table types are what the schemas say", () => {
  expect(readFileSync(TABLE_TYPES_FILE, 'utf8')).toBe(tableTypes());
});
