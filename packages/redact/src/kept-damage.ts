import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { INDEX_ENTRY, type Manifest, tableEntry } from '#archive';
import { ArchiveError, type Problem } from '#errors';
import { APPROXIMATED } from './findings.js';
import type { RedactingWriter } from './redacting-writer.js';

/** The reader's complaints about an entry. Anything else is a failure of the redaction. */
export function damageIn(error: unknown): readonly Problem[] {
  if (!(error instanceof ArchiveError) || error.code === 'limit-exceeded') throw error;
  return error.problems.length > 0 ? error.problems : [error];
}

/** Collects how the original's entries disagree with its manifest, and makes the new manifest disagree likewise. */
export class KeptDamage {
  readonly #writer: RedactingWriter;
  readonly #changes: ((manifest: Manifest) => void)[] = [];

  constructor(writer: RedactingWriter) {
    this.#writer = writer;
  }

  readonly amend = (manifest: Manifest): void => {
    for (const change of this.#changes) change(manifest);
  };

  /** `kind` and `table` are the redacted names, here and below. */
  missingTable(kind: string, table: string, rows: number): void {
    this.#changes.push(({ kinds, entries }) => {
      Object.assign(kinds[kind]?.tables ?? {}, { [table]: { columns: {}, rows } });
      entries[tableEntry(kind, table)] = { size: 0, sha256: randomBytes(32).toString('hex') };
    });
  }

  /** `rows` is the number that the original's manifest gives. */
  inTable(kind: string, table: string, rows: number, problem: Problem): void {
    this.#changes.push(({ kinds }) => Object.assign(kinds[kind]?.tables[table] ?? {}, { rows }));
    if (problem.code !== 'row-count-mismatch') this.inEntry(tableEntry(kind, table), problem);
  }

  /** File content has no entry in a redacted archive, so its index stands in for it. */
  inFiles(problem: Problem): void {
    this.inEntry(INDEX_ENTRY, problem);
  }

  inEntry(entry: string, { code, entry: original = entry }: Problem): void {
    const isContent = /^blobs\/\d{1,15}$/.test(original);
    if (code !== 'entry-altered' || isContent) {
      this.#writer.notes.add(APPROXIMATED, entry, { detail: isContent ? `${code} in ${original}` : code });
    }
    this.#changes.push(({ entries }) =>
      Object.assign(entries[entry] ?? {}, { sha256: randomBytes(32).toString('hex') }),
    );
  }

  /** Adds an empty entry that the manifest does not list. Neither the original's name nor its content is kept. */
  async unexpectedEntry(kind: string, name: string): Promise<void> {
    const strayName = `unexpected ${name}`;
    await this.#writer.addTable(kind, strayName, {}, Readable.from([]));
    const [inKind, table] = [this.#writer.nameOf(kind), this.#writer.nameOf(strayName)];
    this.#changes.push(({ kinds, entries }) => {
      delete kinds[inKind]?.tables[table];
      delete entries[tableEntry(inKind, table)];
    });
  }
}
