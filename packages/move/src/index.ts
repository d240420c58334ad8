// The steps that move a user. This entry has what they share, and loads no driver. Each step has an entry of its own.

export type { BaseOptions } from './ahead/options.js';
export { concurrently } from './io/concurrently.js';
export { inert, withoutGuards } from './io/inert-cell.js';
export { interruptible } from './io/interruptible.js';
export { meter } from './io/meter.js';
export { isObjectUrl } from './io/object-url.js';
export type {
  ArchiveInputOptions,
  ArchiveOutputOptions,
  CaseOptions,
  CopyOptions,
  DryExportOptions,
  ExportOptions,
  ImportChoices,
  ImportOptions,
  MemberChoice,
  MemberNames,
  Progress,
  RedactOptions,
  StepOptions,
  TeamOptions,
  UserName,
  VerifyOptions,
} from './options.js';
export type {
  ArchiveSummary,
  CleanedImport,
  CleanupResult,
  CopyResult,
  Difference,
  ExportResult,
  FindingCase,
  FolderSummary,
  ImportResult,
  InspectResult,
  KindSummary,
  OxCommand,
  TeamMember,
  VerifyResult,
} from './results.js';
export type { UndoChoices, UndoneUser, UndoOptions, UndoResult } from './undo/contracts.js';
export { toolVersion } from './version.js';
export { withSite } from './with-site.js';
