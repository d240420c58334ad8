import type { InstallationOptions } from '#ox';
import type {
  ArchiveInputOptions,
  ContextName,
  ImportChoices,
  SourceSecrets,
  StepOptions,
  UserName,
} from '../options.js';
import type { OxCommand } from '../results.js';

export interface UndoChoices extends StepOptions, Pick<ImportChoices, 'dryRun' | 'stateDir' | 'allowDisabledContext'> {
  /** Take the import back even if the copy has changed since. Those changes are lost. */
  readonly force?: boolean | undefined;
}

export interface UndoOptions extends ArchiveInputOptions, UndoChoices, SourceSecrets {
  readonly installation?: InstallationOptions | undefined;
  readonly context: ContextName;
  /** Needed only where the context has several copies. */
  readonly user?: UserName | undefined;
  /** Take back a copy that came from another archive of the same original, as one that `copy` has made. */
  readonly otherArchive?: boolean | undefined;
}

export interface UndoneUser {
  readonly login: string;
  readonly userId: number;
  /** The user existed before the import, and stays. */
  readonly into: boolean;
}

/** `login`, `userId` and `into` are those of the first of `users`. After a dry run, the numbers say what would be done. */
export interface UndoResult extends UndoneUser {
  readonly dryRun: boolean;
  readonly contextId: number;
  readonly contextName: string;
  /** The host of the context's database. */
  readonly host: string;
  readonly users: readonly UndoneUser[];
  /** What is deleted, apart from OX's caches and logs. */
  readonly rows: number;
  readonly files: number;
  readonly fileBytes: number;
  /** How many rows of an existing user have their former values again. */
  readonly restoredRows: number;
  /** The settings of an existing user that have changed since the import, and so stay as they are. */
  readonly kept: readonly string[];
  /** The tables of plug-ins that may have rows of a deleted user. Undo does not touch them. */
  readonly unknownTables: readonly string[];
  /** To run in this order. Empty after a dry run. */
  readonly commands: readonly OxCommand[];
}
