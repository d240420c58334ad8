import type { Impact, Manifest, Member, ReportCase, ReportItem } from '#archive';

/** One case of a finding: what it is about, who else is involved, and with which rights. */
export type FindingCase = ReportCase & {
  readonly impact: Impact;
  /** In a team: the source's login of the member whom it concerns. */
  readonly login?: string;
};

/** One member of a team in the target, or in the source for `verify`. */
export interface TeamMember {
  readonly login: string;
  /** Absent after a dry run. */
  readonly userId?: number;
  readonly sourceLogin: string;
  readonly sourceUserId: number;
  /** The data went into a user who existed. */
  readonly into?: boolean;
}

export interface KindSummary {
  readonly kind: string;
  readonly rows: number;
  /** Rows per table. */
  readonly tables: Readonly<Record<string, number>>;
  /** The size of the rows, unpacked. */
  readonly rowBytes: number;
  readonly files: number;
  readonly fileBytes: number;
}

export interface ArchiveSummary
  extends Pick<
    Manifest,
    'archiveId' | 'formatVersion' | 'createdAt' | 'toolVersion' | 'redacted' | 'source' | 'publicFolders'
  > {
  /** Only for a team: all its members. `source` names the first one. */
  readonly users?: readonly Member[];
  readonly kinds: readonly KindSummary[];
  /** The quota that an import needs. Drive counts against a personal filestore if the user has one. */
  readonly quota: { readonly bytes: number; readonly driveBytes: number; readonly contextBytes: number };
  /** After `export --since`: the earlier archives that have the content which this one lacks. */
  readonly bases?: Manifest['bases'];
  /** What the export converted or left behind. */
  readonly report: readonly ReportItem[];
}

/** What an export saw of the source, beside what the archive holds. */
export interface SourceState {
  /** The host of the source context's database. */
  readonly sourceHost?: string;
  /** The user can still log in, and so change what was exported. */
  readonly sourceEnabled?: boolean;
}

export interface ExportResult extends ArchiveSummary, SourceState {
  /** The size of the output. 0 after a dry run. */
  readonly bytes: number;
  readonly dryRun?: boolean;
}

export interface FolderSummary {
  readonly id: number;
  /** Another folder's `id`, or one of OX's system folders (below 20). */
  readonly parent: number;
  /** 0 for a folder directly below a system folder. */
  readonly depth: number;
  readonly name: string;
  readonly module: string;
  /** Only in an archive of a team, or with public folders: the login of the tree's owner, or "Public folders". */
  readonly owner?: string;
}

export interface InspectResult extends ArchiveSummary {
  /** The folder tree, each folder followed by its descendants. */
  readonly folders: readonly FolderSummary[];
  readonly personalFilestore: boolean;
}

/** A command of OX's provisioning that the copy needs on the target. */
export interface OxCommand {
  readonly code:
    | 'address-book-cache'
    | 'group-cache'
    | 'mail-account-cache'
    | 'close-sessions'
    | 'user-cache'
    | 'enable';
  /** Without it, the user cannot work or loses data. The others end a delay of OX's caches. */
  readonly needed: boolean;
  readonly reason: string;
  /** Quoted for a POSIX shell. It lacks the context admin's `-A` and `-P`. */
  readonly command: string;
}

export interface ImportResult {
  readonly dryRun: boolean;
  /** Only files were stored. There is no user yet, and `files` and `fileBytes` are all that wait for one now. */
  readonly ahead?: true;
  readonly reservedUserId?: number | undefined;
  /** How many of the files were there already, from earlier runs with `ahead`. */
  readonly wentAhead?: { readonly files: number; readonly bytes: number };
  readonly contextId: number;
  readonly contextName: string;
  /** The host of the target context's database. */
  readonly host: string;
  /** Absent after a dry run. */
  readonly userId?: number;
  /** The data went into a user who existed. */
  readonly into?: boolean;
  /** Only for a team: all its members. `login`, `userId` and `source` are about the first one. */
  readonly users?: readonly TeamMember[];
  /** The user in the archive, and what the archive holds. */
  readonly source: Manifest['source'];
  readonly publicFolders?: Manifest['publicFolders'];
  readonly kinds: readonly KindSummary[];
  readonly login: string;
  readonly rows: number;
  readonly files: number;
  readonly fileBytes: number;
  /** What the import changed to fit the target, and what needs the administrator's attention. */
  readonly changes: readonly ReportItem[];
  /** What the export converted or left behind. */
  readonly report: readonly ReportItem[];
  /** To run in this order, once the copy is verified. Empty after a dry run. */
  readonly commands: readonly OxCommand[];
}

export interface Difference {
  /** `missing`: only in the archive. `extra`: only in the installation. */
  readonly change: 'missing' | 'extra' | 'changed';
  readonly kind: string;
  readonly table: string;
  readonly folder?: string | undefined;
  readonly item: string;
  readonly field?: string | undefined;
  /** All of the above as a sentence, with both values unless they are secret. */
  readonly message: string;
}

export interface VerifyResult {
  /** With `quick`: the size of the files that were not read. */
  readonly unreadBytes?: number;
  readonly equal: boolean;
  /** `source`: the user is the one that the archive was exported from. */
  readonly comparedAs: 'copy' | 'source';
  readonly contextId: number;
  readonly userId: number;
  readonly login: string;
  /** Only for a team: all members that were found. `userId` and `login` are about the first one. */
  readonly users?: readonly TeamMember[];
  readonly rows: number;
  readonly files: number;
  readonly differences: readonly Difference[];
  /** There are more differences than are listed. */
  readonly truncated: boolean;
  /** Changes of the sort that import makes, which were found and accepted. */
  readonly accepted: readonly ReportItem[];
  readonly contextName: string;
  /** The database server that holds the context. */
  readonly host: string;
  /** The user is neither the original nor a copy of it. The one difference says so. */
  readonly unrelated: boolean;
  /** The kinds of data that the archive lacks, and that were therefore not compared. */
  readonly lackingKinds: readonly string[];
  /** For the source: what a move would lose, and the archive's report does not name. For a copy: what is in doubt. */
  readonly warnings: readonly ReportItem[];
}

export interface CopyResult extends ImportResult, SourceState {
  /** Absent after a dry run. Check `equal`: a copy that differs stays in the target. */
  readonly verification?: VerifyResult;
  /** The original, compared with the archive after the copy was. Unless `equal`, the copy lacks its latest changes. */
  readonly sourceVerification?: VerifyResult;
  /** Where the archive stays. */
  readonly keptArchive?: string;
}

export interface CleanedImport {
  readonly journal: string;
  /**
   * `completed`: the import had committed. `rolled-back`: it had not, and its files go. `running`: left alone.
   * `other-installation`: left for a cleanup that names its target. `failed`: see the message.
   * `waiting`: files that went ahead, and stay.
   */
  readonly outcome: 'completed' | 'rolled-back' | 'running' | 'waiting' | 'other-installation' | 'failed';
  readonly message: string;
}

export interface CleanupResult {
  readonly dryRun: boolean;
  readonly imports: readonly CleanedImport[];
}
