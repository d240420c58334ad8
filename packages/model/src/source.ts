import type { Report } from './report.js';
import type { Scope, SelectableKind } from './scope.js';

/** What an export takes from the source. */
export interface ExportChoices {
  /** Kinds that are carried on request, or `all`. */
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly skipMissingFiles?: boolean | undefined;
  readonly allowForeignFilestore?: boolean | undefined;
  readonly allowUnifiedQuota?: boolean | undefined;
}

/** The user who is being exported. */
export interface Source<Kind extends SelectableKind = SelectableKind> {
  readonly scope: Scope<Kind>;
  readonly report: Report;
  readonly choices: ExportChoices;
}
