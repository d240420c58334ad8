import type { Row } from '#archive';
import type { Problem } from '#errors';
import type { LiveColumn, TransactionLimit } from '#ox';
import type { Landing } from './landing.js';

/** Turn (twice), marker, claim, default group, address book and two usage rows, and a few rows that `finish` updates. */
const OWN_ROWS = 10;
/** What Galera adds for each row's keys, and for each table's description. */
const ROW_OVERHEAD = 32;
const TABLE_OVERHEAD = 256;

function bytesOf(value: Row[string], { type }: LiveColumn): number {
  if (value === undefined) return 0;
  if (typeof value === 'number') return 4;
  if (type.encoding === 'bytes') return 2 + Buffer.byteLength(value, 'base64');
  return type.encoding === 'text' ? 2 + Buffer.byteLength(value) : 8;
}

/** Estimates what the import's transaction will replicate, for the servers that limit it. */
export class TransactionSize {
  readonly #limits: readonly TransactionLimit[];
  readonly #size = { rows: OWN_ROWS, bytes: OWN_ROWS * TABLE_OVERHEAD };

  constructor(limits: readonly TransactionLimit[]) {
    this.#limits = limits;
  }

  /** Returns the function to call with each row of the table. */
  of({ written }: Landing): (row: Row) => void {
    if (!written || this.#limits.length === 0) return () => {};
    const size = this.#size;
    const nullFlags = Math.ceil(written.length / 8);
    size.bytes += TABLE_OVERHEAD;
    return (row) => {
      size.rows++;
      size.bytes += ROW_OVERHEAD + nullFlags;
      for (const column of written) size.bytes += bytesOf(row[column.name], column);
    };
  }

  get obstacles(): Problem[] {
    return this.#limits
      .filter(({ unit, most }) => this.#size[unit] > most)
      .map(({ unit, most, setting }) => ({
        code: 'transaction-too-large',
        message: `The import writes about ${this.#size[unit]} ${unit} in one transaction, but the database allows ${most}. Raise ${setting} on every node, or export fewer kinds with --exclude.`,
      }));
  }
}
