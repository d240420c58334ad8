/// <reference types="node" preserve="true" />
// The library's front: what `import … from 'usercopy'` gives. It opens what a step needs and calls the step.

import type {
  ArchiveInputOptions,
  ArchiveSummary,
  BaseOptions,
  CaseOptions,
  CopyOptions,
  CopyResult,
  DryExportOptions,
  ExportOptions,
  ExportResult,
  ImportOptions,
  ImportResult,
  InspectResult,
  UndoOptions,
  UndoResult,
  VerifyOptions,
  VerifyResult,
} from '#move';
import { interruptible, withSite } from '#move';
import type { Site } from '#ox';

export type { Limits, ReportItem } from '#archive';
export {
  ArchiveError,
  FailureError,
  InterruptedError,
  type Problem,
  RefusalError,
  UsageError,
  UsercopyError,
} from '#errors';
export type {
  ArchiveInputOptions,
  ArchiveSummary,
  BaseOptions,
  CaseOptions,
  CopyOptions,
  CopyResult,
  Difference,
  DryExportOptions,
  ExportOptions,
  ExportResult,
  FindingCase,
  FolderSummary,
  ImportOptions,
  ImportResult,
  InspectResult,
  KindSummary,
  MemberNames,
  OxCommand,
  Progress,
  TeamMember,
  UndoneUser,
  UndoOptions,
  UndoResult,
  VerifyOptions,
  VerifyResult,
} from '#move';
export type { DatabaseTls, InstallationOptions } from '#ox';

// Each function loads its step when it is called, so that nobody waits for a driver that they do not use.

function onSite<T>(
  options: Pick<CopyOptions, 'installation' | 'signal'>,
  step: (site: Site) => Promise<T>,
): Promise<T> {
  return interruptible(options.signal, () => withSite(options.installation, step));
}

const isDry = (options: object): options is DryExportOptions => 'dryRun' in options && options.dryRun === true;

/** Writes a user or a team to an archive, from one consistent snapshot. It changes nothing in the source. */
export function exportUser(options: ExportOptions | DryExportOptions): Promise<ExportResult> {
  return onSite(options, async (site) => {
    if (isDry(options)) return (await import('#move/export')).rehearseExport(site, options);
    if (options.redact) return (await import('#redact')).exportRedacted(site, options);
    return (await import('#move/export')).exportUser(site, options);
  });
}

/** Checks every hash, row and reference, without a database. Throws an ArchiveError that lists what is wrong. */
export function validateArchive(options: ArchiveInputOptions & BaseOptions): Promise<ArchiveSummary> {
  return interruptible(options.signal, async () => (await import('#move/validate')).validateArchive(options));
}

/** Tells what an archive holds, without reading its items or files. */
export function inspectArchive(options: ArchiveInputOptions & CaseOptions): Promise<InspectResult> {
  return interruptible(options.signal, async () => (await import('#view')).inspectArchive(options));
}

/** Loads an archive into a context, wholly or not at all. A RefusalError lists all obstacles. */
export function importUser(options: ImportOptions): Promise<ImportResult> {
  return onSite(options, async (site) => (await import('#move/import')).importUser(site, options));
}

/** Compares a user with an archive, file content included. A difference is no error: check `equal`. */
export function verifyUser(options: VerifyOptions): Promise<VerifyResult> {
  return onSite(options, async (site) => (await import('#move/verify')).verifyUser(site, options));
}

/** Takes an import back, wholly or not at all. It deletes only what the import's marker proves to be the copy. */
export function undoImport(options: UndoOptions): Promise<UndoResult> {
  return onSite(options, async (site) => (await import('#move/undo')).undoImport(site, options));
}

/** Exports, imports and verifies. A difference is no error: check `verification.equal`. */
export function copyUser(options: CopyOptions): Promise<CopyResult> {
  return interruptible(options.signal, async () => {
    const copy = await import('#move/copy');
    return copy.withSites(options, (sites) => copy.copyUser(sites, options));
  });
}
