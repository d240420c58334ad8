import type { Row } from '#archive';
import type { Problem } from '#errors';
import type { LiveColumn, TransactionLimit } from '#ox';
import type { Landing } from './landing.js';

/** Turn (twice), marker, claim, default group, address book and two usage rows, and a few rows that `finish` updates. */
const OWN_ROWS = 10;
/** Of those, what each further member of a team has too. */
const ROWS_PER_MEMBER = 6;
/** What Galera adds for a row's key, a statement for a row's quotes and commas, and both for describing a table. */
const KEY_BYTES = 10;
const PUNCTUATION_BYTES = 24;
const TABLE_BYTES = 256;

function bytesOf(value: Row[string], { type }: LiveColumn): number {
  if (value === undefined) return 0;
  if (typeof value === 'number') return 4;
  if (type.encoding === 'bytes') return 2 + Buffer.byteLength(value, 'base64');
  return type.encoding === 'text' ? 2 + Buffer.byteLength(value) : 8;
}

/** Estimates what the import's transaction will replicate, for the servers that limit it. */
export class TransactionSize {
  readonly #limits: readonly TransactionLimit[];
  readonly #size = { rows: OWN_ROWS, bytes: OWN_ROWS * TABLE_BYTES };

  #members = 1;

  constructor(limits: readonly TransactionLimit[]) {
    this.#limits = limits;
  }

  /** Returns the function to call with each row of the table. */
  of({ table, written, rows }: Landing): (row: Row) => void {
    if (!written || rows === 0 || this.#limits.length === 0) return () => {};
    const size = this.#size;
    if (table.name === 'user') {
      this.#members = rows;
      size.rows += (rows - 1) * ROWS_PER_MEMBER;
      size.bytes += (rows - 1) * ROWS_PER_MEMBER * TABLE_BYTES;
    }
    const nullFlags = Math.ceil(written.length / 8);
    const withStatements = this.#limits.some((limit) => limit.withStatements);
    size.bytes += TABLE_BYTES;
    return (row) => {
      let values = 0;
      for (const column of written) values += bytesOf(row[column.name], column);
      size.rows++;
      size.bytes += KEY_BYTES + nullFlags + values + (withStatements ? values + PUNCTUATION_BYTES : 0);
    };
  }

  get obstacles(): Problem[] {
    return this.#limits
      .filter(({ unit, most }) => this.#size[unit] > most)
      .map(({ unit, most, setting }) => ({
        code: 'transaction-too-large',
        message: `The import writes about ${this.#size[unit]} ${unit} in one transaction, but the database allows ${most}. Raise ${setting} on every node, or ${this.#otherWay(this.#size[unit] / most)}`,
      }));
  }

  #otherWay(excess: number): string {
    if (this.#members === 1) return 'export fewer kinds with --exclude.';
    const parts = Math.min(this.#members, Math.ceil(excess));
    return `split the ${this.#members} users into at least ${parts} teams. "usercopy users --teams --max-team-size N" shows where a cut loses least.`;
  }
}
