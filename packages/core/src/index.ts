/// <reference types="node" preserve="true" />
import { interruptible } from './io/interruptible.js';
import type { ArchiveInputOptions, CopyOptions, ExportOptions, ImportOptions, VerifyOptions } from './options.js';
import type { ArchiveSummary, CopyResult, ExportResult, ImportResult, InspectResult, VerifyResult } from './results.js';

export type { Limits } from '../../archive/src/contracts.js';
export type { ReportItem } from '../../archive/src/schemas.js';
export {
  ArchiveError,
  FailureError,
  InterruptedError,
  type Problem,
  RefusalError,
  UsageError,
  UsercopyError,
} from '../../errors/src/index.js';
export type { DatabaseTls, InstallationOptions } from '../../ox/src/installation-options.js';
export type {
  ArchiveInputOptions,
  CopyOptions,
  ExportOptions,
  ImportOptions,
  Progress,
  VerifyOptions,
} from './options.js';
export type {
  ArchiveSummary,
  CopyResult,
  Difference,
  ExportResult,
  FolderSummary,
  ImportResult,
  InspectResult,
  KindSummary,
  VerifyResult,
} from './results.js';

// Each function loads its step when it is called, so that nobody waits for a driver that they do not use.

/** Writes a user to an archive, from one consistent snapshot. It changes nothing in the source. */
export function exportUser(options: ExportOptions): Promise<ExportResult> {
  return interruptible(options.signal, async () => (await import('./export/export-user.js')).exportUser(options));
}

/** Checks every hash, row and reference, without a database. Throws an ArchiveError that lists what is wrong. */
export function validateArchive(options: ArchiveInputOptions): Promise<ArchiveSummary> {
  return interruptible(options.signal, async () =>
    (await import('./validate/validate-archive.js')).validateArchive(options),
  );
}

/** Tells what an archive holds, without reading its items or files. */
export function inspectArchive(options: ArchiveInputOptions): Promise<InspectResult> {
  return interruptible(options.signal, async () =>
    (await import('./inspect/inspect-archive.js')).inspectArchive(options),
  );
}

/** Loads an archive into a context, wholly or not at all. A RefusalError lists all obstacles. */
export function importUser(options: ImportOptions): Promise<ImportResult> {
  return interruptible(options.signal, async () => (await import('./import/import-user.js')).importUser(options));
}

/** Compares a user with an archive, file content included. A difference is no error: check `equal`. */
export function verifyUser(options: VerifyOptions): Promise<VerifyResult> {
  return interruptible(options.signal, async () => (await import('./verify/verify-user.js')).verifyUser(options));
}

/** Exports, imports and verifies. A difference is no error: check `verification.equal`. */
export function copyUser(options: CopyOptions): Promise<CopyResult> {
  return interruptible(options.signal, async () => (await import('./copy/copy-user.js')).copyUser(options));
}
