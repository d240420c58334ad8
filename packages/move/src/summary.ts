import { type Manifest, membersOf, type ReportItem, tableEntry } from '#archive';
import { assessed } from './report/catalogue.js';
import type { ArchiveSummary } from './results.js';

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);

export function fileTotals({ kinds }: Manifest): { count: number; bytes: number } {
  const files = Object.values(kinds).map((kind) => kind.files);
  return { count: sum(files.map(({ count }) => count)), bytes: sum(files.map(({ bytes }) => bytes)) };
}

/** Needs the manifest and the report alone, and so takes the same time for any archive. */
export function summarize(manifest: Manifest, report: readonly ReportItem[]): ArchiveSummary {
  const { archiveId, formatVersion, createdAt, toolVersion, redacted, source } = manifest;
  const kinds = Object.entries(manifest.kinds).map(([kind, { tables, files }]) => ({
    kind,
    rows: sum(Object.values(tables).map(({ rows }) => rows)),
    tables: Object.fromEntries(Object.entries(tables).map(([table, { rows }]) => [table, rows])),
    rowBytes: sum(Object.keys(tables).map((table) => manifest.entries[tableEntry(kind, table)]?.size ?? 0)),
    files: files.count,
    fileBytes: files.bytes,
  }));
  const { bytes } = fileTotals(manifest);
  const driveBytes = manifest.kinds.drive?.files.bytes ?? 0;
  const quota = { bytes, driveBytes, contextBytes: bytes - driveBytes };
  return {
    archiveId,
    formatVersion,
    createdAt,
    toolVersion,
    redacted,
    source,
    ...(manifest.otherMembers?.length && { users: membersOf(manifest) }),
    ...(manifest.publicFolders && { publicFolders: manifest.publicFolders }),
    kinds,
    quota,
    ...(manifest.bases && { bases: manifest.bases }),
    report: report.map(assessed),
  };
}
