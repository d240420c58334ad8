import type { VerifyResult } from '#api';
import { KINDS } from '#kinds';
import type { Table } from '#model';
import { type Row, SOURCE_CONTEXT, sampleSource } from '../support/index.js';
import { Site } from './site.js';

const COPY_CONTEXT = 1;
/** Where a row lands whose `cid` is changed. */
const NO_CONTEXT = 1001;

export interface Column {
  readonly name: string;
  readonly type: string;
}

/** A row that the import wrote. */
export interface CopiedRow {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly row: Row;
  /** Selects this row alone. */
  readonly where: string;
}

/** SQL for values that differ from the one in a column, from the subtlest change on. */
export function otherValues({ name, type }: Column, { row }: CopiedRow): string[] {
  const column = `\`${name}\``;
  const [first, ...changes] = /int|decimal|double|float/.test(type)
    ? ['1', `${column} + 1000`, `${column} + 1`, `${column} - 1`]
    : /date|time/.test(type)
      ? ["'2001-02-03 04:05:06'", `${column} + INTERVAL 1 SECOND`, "'2001-02-03 04:05:06'"]
      : type === 'point'
        ? ['POINT(0, 0)', 'POINT(0, 0)']
        : ["''", `CONCAT(${column}, ' ')`, `UPPER(${column})`, `CONCAT('x', SUBSTRING(${column}, 2))`];
  return row[name] === null ? [first as string] : [...changes, 'NULL'];
}

/** Anna with all her kinds, imported into an empty context, and a way to verify her while something is changed. */
export async function copyOfAnna() {
  const installation = await sampleSource();
  const source = new Site(installation, SOURCE_CONTEXT);
  const archive = await source.export('anna', { include: ['all'] });
  await installation.addContext({ id: COPY_CONTEXT });
  const target = new Site(installation, COPY_CONTEXT);
  const tables = KINDS.flatMap((kind) => kind.tables).filter(({ name }) => installation.has(name));
  const rowsOf = (table: string) => installation.sql('SELECT * FROM ?? WHERE cid = ?', [table, COPY_CONTEXT]);
  const others = new Set<string>();
  for (const { name } of tables) for (const row of await rowsOf(name)) others.add(name + JSON.stringify(row));
  const { userId = 0 } = await target.import(archive);

  const rows: CopiedRow[] = [];
  for (const table of tables) {
    const described = await installation.sql('SHOW COLUMNS FROM ??', [table.name]);
    const columns = described.map(({ Field, Type }) => ({ name: String(Field), type: String(Type) }));
    const key = described.filter(({ Key }) => Key === 'PRI').map(({ Field }) => String(Field));
    for (const row of await rowsOf(table.name)) {
      const text = table.name + JSON.stringify(row);
      const where = key.map((name) => installation.connection.format('?? = ?', [name, row[name]])).join(' AND ');
      // Two kinds can share a table. The marker is not the user's data.
      if (!others.has(text) && !String(row.name).startsWith('usercopy/')) rows.push({ table, columns, row, where });
      others.add(text);
    }
  }

  const names = { email: 'anna@source.example', displayName: 'Anna Example' };
  const verify = () => target.verify(archive, userId, names);

  /** Undefined if the database refuses the change, or it changes nothing. */
  async function verifyAfter(table: string, change: string): Promise<VerifyResult | undefined> {
    const ours = `FROM \`${table}\` WHERE cid IN (${COPY_CONTEXT}, ${NO_CONTEXT})`;
    const before = JSON.stringify(await rowsOf(table));
    await installation.sql(`SET foreign_key_checks = 0; CREATE TEMPORARY TABLE saved SELECT * ${ours}`);
    try {
      await installation.connection.query(change).catch(() => {});
      return JSON.stringify(await rowsOf(table)) === before ? undefined : await verify();
    } finally {
      await installation.sql(`DELETE ${ours}; INSERT INTO \`${table}\` SELECT * FROM saved;
        DROP TEMPORARY TABLE saved; SET foreign_key_checks = 1`);
    }
  }
  return { source, target, archive, rows, verify, verifyAfter };
}

export type CopyOfAnna = Awaited<ReturnType<typeof copyOfAnna>>;
