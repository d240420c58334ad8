import { type Archive, type ArchiveEnding, CASES_ENTRY, REPORT_ENTRY, tableEntry } from '#archive';
import type { Problem } from '#errors';
import type { ExportResult, RedactOptions } from '#move';
import { meter } from '#move';
import { fileTotals, withArchive } from '#move/validate';
import { damageIn, KeptDamage } from './kept-damage.js';
import { refuseSamePlace } from './pseudonym-map.js';
import type { RedactingWriter } from './redacting-writer.js';
import { writeRedacted } from './write-redacted.js';

/** Delivers what can be read. An error inside an iterable would fail the archive that is being written. */
async function* salvage<T>(items: AsyncIterable<T>, onDamage: (problem: Problem) => void): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    for (const problem of damageIn(error)) onDamage(problem);
  }
}

async function redactTables(archive: Archive, writer: RedactingWriter, damage: KeptDamage, options: RedactOptions) {
  const tables = Object.entries(archive.manifest.kinds).flatMap(([kind, { version, tables }]) =>
    Object.entries(tables).map(([table, listed]) => ({ kind, version, table, ...listed })),
  );
  const total = tables.reduce((sum, { rows }) => sum + rows, 0);
  const advance = meter(options, 'redact', 'rows', 'rows', total);
  for (const { kind, version, table, columns, rows } of tables) {
    const names = [writer.nameOf(kind), writer.nameOf(table)] as const;
    if (
      archive.entryProblems.some(({ code, entry }) => code === 'entry-missing' && entry === tableEntry(kind, table))
    ) {
      damage.missingTable(...names, rows);
      continue;
    }
    async function* lines() {
      for await (const batch of salvage(archive.lines(kind, table), (found) => damage.inTable(...names, rows, found))) {
        advance(batch.length);
        yield batch;
      }
    }
    await writer.addTable(kind, table, columns, lines(), version);
  }
}

/** The content is read only to learn whether it is damaged. That check also finds every fault of the index. */
async function redactFiles(archive: Archive, writer: RedactingWriter, damage: KeptDamage, options: RedactOptions) {
  const listed = fileTotals(archive.manifest);
  const found = { count: 0, bytes: 0 };
  async function* blobs() {
    for await (const blob of salvage(archive.blobs(), () => {})) {
      found.count++;
      found.bytes += blob.size;
      yield blob;
    }
  }
  await writer.addBlobs(blobs());
  const indexStaysInvalid = found.count !== listed.count || found.bytes !== listed.bytes;
  for (const problem of await archive.checkBlobs(meter(options, 'redact', 'files', 'bytes', listed.bytes))) {
    if (problem.code !== 'blob-index-invalid' || !indexStaysInvalid) damage.inFiles(problem);
  }
}

async function copyRedacted(archive: Archive, writer: RedactingWriter, options: RedactOptions): Promise<ArchiveEnding> {
  const { manifest } = archive;
  const damage = new KeptDamage(writer);
  await redactTables(archive, writer, damage, options);

  const [anyKind] = Object.keys(manifest.kinds);
  for (const { code, entry = '' } of archive.entryProblems) {
    if (code === 'entry-unexpected' && anyKind) await damage.unexpectedEntry(anyKind, entry);
  }

  await redactFiles(archive, writer, damage, options);

  const report = await archive.report().catch((error) => {
    for (const problem of damageIn(error)) damage.inEntry(REPORT_ENTRY, problem);
    return [];
  });
  // Without a list, the cases are the report's examples, and the damage is the report's.
  const onDamage = (problem: Problem) => CASES_ENTRY in manifest.entries && damage.inEntry(CASES_ENTRY, problem);
  await writer.addCases(salvage(archive.cases(), onDamage));
  return { head: manifest, report, amend: damage.amend };
}

/** Writes the redacted form of an archive, which need not be valid. */
export async function redactArchive(options: RedactOptions): Promise<ExportResult> {
  await refuseSamePlace({ archive: options.archive, output: options.output, map: options.map });
  return withArchive(options, (archive) => writeRedacted(options, (writer) => copyRedacted(archive, writer, options)));
}
