import type { Readable, Writable } from 'node:stream';
import type { Limits } from '#archive';
import type { ExportChoices } from '#model';
import type { InstallationOptions } from '#ox';
import type { AheadOptions, BaseOptions, QuickOptions, SinceOptions } from './ahead/options.js';
import type { FindingCase } from './results.js';

/** A context's ID, or its name. A string of digits is tried as an ID first. */
export type ContextName = number | string;

/** A string is a login, even `007`; a number is a user ID. */
export type UserName = number | string;

export interface Progress {
  readonly step: 'export' | 'validate' | 'import' | 'verify' | 'redact' | 'extract';
  /** What the step is doing, such as `rows`, `files` or `commit`. */
  readonly stage: string;
  readonly unit: 'rows' | 'bytes';
  readonly done: number;
  readonly total?: number | undefined;
}

export interface StepOptions {
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Stops the step, which cleans up and throws an InterruptedError. */
  readonly signal?: AbortSignal | undefined;
  readonly limits?: Partial<Limits> | undefined;
}

export interface CaseOptions {
  /**
   * Gets the cases of the findings in batches, as the step ends: every one that is `lost` or `redo`, and a few of
   * each that is harmless. The result's `report` and `changes` count them.
   */
  readonly onCases?: ((cases: readonly FindingCase[]) => void | Promise<void>) | undefined;
}

export interface ArchiveInputOptions extends StepOptions {
  /** A path, `s3://bucket/key`, or a stream. */
  readonly archive: string | Readable;
  /** For an encrypted archive: the texts of age identity files, or a passphrase. */
  readonly identities?: readonly string[] | undefined;
  readonly passphrase?: string | undefined;
}

export interface ArchiveOutputOptions {
  /** A path, `s3://bucket/key`, or a stream. */
  readonly output: string | Writable;
  /** Replace an existing output. */
  readonly force?: boolean | undefined;
  readonly encryption?: { readonly recipients: readonly string[] } | { readonly passphrase: string } | undefined;
}

/** The names of the copy, where they are not those in the archive. */
export interface NewNames {
  readonly login?: string | undefined;
  readonly email?: string | undefined;
  readonly displayName?: string | undefined;
}

/** Who is exported. Several users are a team, and what joins them stays. */
export interface MemberChoice {
  readonly user?: UserName | readonly UserName[] | undefined;
  /** The identifiers of groups. Their members are taken, apart from the context admin. */
  readonly group?: string | readonly string[] | undefined;
  /** Everybody but the context admin and guests. */
  readonly allUsers?: boolean | undefined;
  /** The IDs of public folders, or `all`. Each comes with all that is below it. */
  readonly publicFolders?: readonly (number | 'all')[] | undefined;
}

/** What becomes of one member of a team. A name that is left out stays. */
export interface MemberNames extends NewNames {
  /** The member's login in the source. */
  readonly user: string;
  /** The login, or the ID, of a user who exists in the target and takes this member's data. */
  readonly into?: UserName | undefined;
}

/** How the users meet those of the target. Without a consent here, nobody gains access by a move. */
export interface TeamOptions {
  /** New names for members, or the path of a CSV file with them. */
  readonly names?: string | readonly MemberNames[] | undefined;
  /** That file's encoding, where it is no Unicode and cannot be guessed. */
  readonly encoding?: string | undefined;
  /** Hears what was guessed or ignored in that file. */
  readonly onNote?: ((note: string) => void) | undefined;
  /** Each is `OLD=NEW`, and changes the domain in the members' addresses and aliases. */
  readonly domains?: readonly string[] | undefined;
  /** Leave grants to everybody open to everybody in the target, and not to the members alone. */
  readonly keepEveryone?: boolean | undefined;
  /** Use the target's group or resource where it has one of the same name. */
  readonly mergeGroups?: boolean | undefined;
  readonly mergeResources?: boolean | undefined;
  /** Keep the permissions of outsiders whom the target has under the same address. */
  readonly linkExisting?: boolean | undefined;
}

/** What an import may change or drop to fit the target. */
export interface ImportChoices extends NewNames, TeamOptions {
  /** The login, or the ID, of a user who exists in the target and takes the data. */
  readonly into?: UserName | undefined;
  /** The filestore that gets the user's personal store. Default: the target context's. */
  readonly filestore?: number | undefined;
  /** `table.column`s, and tables, whose data may be dropped because the target lacks them. */
  readonly dropColumns?: readonly string[] | undefined;
  readonly dropTables?: readonly string[] | undefined;
  /** Import although the target context is disabled for maintenance. */
  readonly allowDisabledContext?: boolean | undefined;
  /** Check everything and change nothing. */
  readonly dryRun?: boolean | undefined;
  /** Where journals are kept. Default: `usercopy` in the user's XDG state directory. */
  readonly stateDir?: string | undefined;
}

export interface RedactOptions extends ArchiveInputOptions, ArchiveOutputOptions {
  /** A file to write the pseudonyms and their originals to: CSV if its name ends in `.csv`, and otherwise JSON. */
  readonly map?: string | undefined;
}

export interface ExportOptions
  extends StepOptions,
    CaseOptions,
    ArchiveOutputOptions,
    MemberChoice,
    ExportChoices,
    SinceOptions,
    Pick<RedactOptions, 'map'> {
  /** Write a redacted archive, without reading any file's content. */
  readonly redact?: boolean | undefined;
  readonly installation?: InstallationOptions | undefined;
  readonly context: ContextName;
}

/** An export that reads no file content and writes no archive. */
export interface DryExportOptions extends Omit<ExportOptions, 'output'> {
  readonly dryRun: true;
}

export interface SourceSecrets {
  /** The source's configuration directory, or a copy of it. With it, stored passwords are re-encrypted as needed. */
  readonly sourceOxConfig?: string | undefined;
}

export interface ImportOptions
  extends ArchiveInputOptions,
    AheadOptions,
    BaseOptions,
    CaseOptions,
    ImportChoices,
    SourceSecrets {
  readonly installation?: InstallationOptions | undefined;
  readonly context: ContextName;
  readonly allowRedacted?: boolean | undefined;
}

export interface VerifyOptions
  extends ArchiveInputOptions,
    QuickOptions,
    SourceSecrets,
    Pick<ImportChoices, 'email' | 'displayName' | 'dropTables' | 'stateDir'> {
  readonly installation?: InstallationOptions | undefined;
  /** Whether the original or a copy is meant. The other one is then refused. */
  readonly side?: 'source' | 'copy' | undefined;
  /** Can be left out for the side `source`. */
  readonly context?: ContextName | undefined;
  /** Default: the original for the side `source`, and otherwise the user who is marked as the archive's copy. Any member stands for the whole team. */
  readonly user?: UserName | undefined;
}

export interface CopyOptions
  extends StepOptions,
    AheadOptions,
    QuickOptions,
    CaseOptions,
    MemberChoice,
    ExportChoices,
    ImportChoices,
    Omit<ArchiveOutputOptions, 'output'> {
  /** A path or `s3://bucket/key` where the archive stays. `force` and `encryption` apply to it. A dry run writes none. */
  readonly keepArchive?: string | undefined;
  readonly installation?: InstallationOptions | undefined;
  /** Default: the same installation. */
  readonly toInstallation?: InstallationOptions | undefined;
  readonly fromContext: ContextName;
  readonly toContext: ContextName;
}

export interface CleanupOptions {
  /** Remove the files that wait for a move: all, or those of the user with this login in the target. */
  readonly abandon?: boolean | undefined;
  readonly user?: string | undefined;
  readonly stateDir?: string | undefined;
  readonly dryRun?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}
