import type { Case, Row } from '#archive';
import { type Finding, type IdSet, type Loader, leftBehind, type TableName } from '#model';
import { teamResources } from './resources/booked.js';
import { countedPrincipals } from './resources/use-counts.js';

/** Tables that no kind copies, and why. */
export interface Uncovered {
  readonly reason: string;
  readonly tables: readonly (TableName | RegExp)[];
  /** The columns that name a user. Where there are any, the user's rows are counted in the report. */
  readonly userColumns?: readonly string[];
  /** The rows that a kind copies for a team after all: those with one of `ids` in `column`. */
  readonly apartFrom?: { readonly table: TableName; readonly column: string; readonly ids: Loader<IdSet> };
  /** Where the user will miss these rows, each is a case that someone has to redo. */
  readonly redo?: {
    readonly counted: readonly [one: string, many: string];
    readonly action: string;
    /** What `caseOf` gets to see. No secret belongs here. */
    readonly columns: readonly string[];
    caseOf(row: Row, user: number): Case;
  };
}

const SEND_ON_BEHALF = 'send on behalf';
/** The modules that a deputy can have, and the privileges on a resource. */
export const DELEGATED_RIGHTS: readonly string[] = [
  ...['mail', 'calendar', 'contacts', 'tasks', 'infostore', SEND_ON_BEHALF],
  ...['none', 'ask_to_book', 'book_directly', 'delegate'],
];

function deputyCase({ user: grantor, entity, groupFlag, moduleIds, sendOnBehalfOf }: Row, user: number): Case {
  const isGiven = grantor === user;
  const modules = String(moduleIds).match(/[\w.-]+/g) ?? [];
  return {
    object: { noun: isGiven ? 'deputy rights given' : 'deputy rights received' },
    party: { noun: isGiven && groupFlag ? 'group' : 'user', id: Number(isGiven ? entity : grantor) },
    rights: sendOnBehalfOf ? [...modules, SEND_ON_BEHALF] : modules,
  };
}

function isoOfEpoch(milliseconds: Row[string]): string | undefined {
  const date = new Date(Number(milliseconds));
  return date.getTime() > 0 ? date.toISOString().replace(/\.\d+/, '') : undefined;
}

export const UNCOVERED_TABLES: readonly Uncovered[] = [
  {
    reason: 'An application password is not copied, because it wraps the real password.',
    tables: ['app_passwords'],
    userColumns: ['user'],
    redo: {
      counted: ['application password', 'application passwords'],
      action: 'The user creates it again, and enters it on the device.',
      columns: ['name'],
      caseOf: ({ name }) => ({ object: { noun: 'application password', name: name?.toString() } }),
    },
  },
  {
    reason: 'The logs of password changes and of logins with application passwords are not copied.',
    tables: ['user_password_history', 'app_passwords_history'],
    userColumns: ['uid', 'user'],
  },
  {
    reason: 'Deputy rights, given or received, are not copied. They exist between users of the source context.',
    tables: ['deputy'],
    userColumns: ['user', 'entity'],
    redo: {
      counted: ['deputy', 'deputies'],
      action: 'Whoever gave the rights names the deputy again in the target.',
      columns: ['user', 'entity', 'groupFlag', 'moduleIds', 'sendOnBehalfOf'],
      caseOf: deputyCase,
    },
  },
  {
    reason: "The user's right on a room or other resource of the source context is not copied.",
    tables: ['resource_permissions'],
    userColumns: ['entity'],
    apartFrom: { table: 'resource_permissions', column: 'resource', ids: teamResources },
    redo: {
      counted: ['right on a resource', 'rights on resources'],
      action: 'Grant it again in the target, with changeresource.',
      columns: ['resource', 'privilege'],
      caseOf: ({ resource, privilege }) => ({
        object: { noun: 'resource', id: resource },
        rights: [String(privilege).toLowerCase()],
      }),
    },
  },
  {
    reason: 'A mail that is still being written is not copied.',
    tables: ['compositionSpace'],
    userColumns: ['user'],
    redo: {
      counted: ['unfinished mail', 'unfinished mails'],
      action: 'The user saves it as a draft before the move.',
      columns: ['subject', 'lastModified'],
      caseOf: ({ subject, lastModified }) => ({
        object: { noun: 'unfinished mail', name: subject?.toString(), date: isoOfEpoch(lastModified) },
      }),
    },
  },
  {
    reason: 'The attachments and keys of mails that are still being written stay behind with those mails.',
    tables: ['compositionSpaceAttachmentMeta', 'compositionSpaceAttachmentBinary', 'compositionSpaceKeyStorage'],
    userColumns: ['user'],
  },
  {
    reason: 'A mail that is scheduled for later is not copied, because it could be sent twice.',
    tables: ['scheduledMail'],
    userColumns: ['user'],
    redo: {
      counted: ['scheduled mail', 'scheduled mails'],
      action: 'The user schedules it again, unless the source has sent it by then.',
      columns: ['dateToSend'],
      caseOf: ({ dateToSend }) => ({ object: { noun: 'scheduled mail', date: isoOfEpoch(dateToSend) } }),
    },
  },
  {
    reason: 'The tokens that OX issued to apps for the source account are not copied. The apps ask again.',
    tables: ['oauth_grant', 'authCode'],
    userColumns: ['user'],
  },
  {
    reason: 'Push registrations are not copied. Clients register again.',
    tables: ['pns_subscription', 'driveEventSubscriptions', 'registeredPush', 'credentials', 'malPollHash'],
    userColumns: ['user'],
  },
  {
    reason: 'A GDPR data export is not copied. The user can ask for a new one.',
    tables: ['dataExportTask'],
    userColumns: ['user'],
  },
  {
    reason:
      "How often the user picked a group, a resource or another provider's contact is forgotten. It only ranks suggestions.",
    tables: ['principalUseCount', 'generic_use_count'],
    userColumns: ['user'],
    apartFrom: { table: 'principalUseCount', column: 'principal', ids: countedPrincipals },
  },
  {
    reason: 'Links between objects are not copied. OX no longer reads them.',
    tables: ['prg_links'],
    userColumns: ['created_by'],
  },
  {
    reason: 'Reported by the kind that they belong to.',
    tables: ['user_setting_admin', 'task_removedparticipant', 'contacts_account'],
  },
  {
    reason: 'Parts of rows that are counted elsewhere.',
    tables: [
      'dataExportFilestoreLocation',
      'dataExportReport',
      'dataExportTaskWorklist',
      'malPollUid',
      /^pns_subscription_topic_/,
    ],
  },
  { reason: 'Tombstones for sync clients.', tables: [/^del_/, /_tombstone$/, /^virtualBackup/] },
  {
    reason: 'Locks, name reservations and rate counters.',
    tables: [
      /_lock$/,
      'lock_null',
      'clusterLock',
      'scheduledMailLock',
      'oxfolder_reservedpaths',
      'infostoreReservedPaths',
      'ratelimit',
      'fileAccess',
    ],
  },
  { reason: 'Caches.', tables: ['directoryChecksums', 'fileChecksums', 'jsonCache', 'preview', 'previewData'] },
  {
    reason: 'Counters. Import takes new IDs, and adds the bytes that it writes.',
    tables: [/^sequence/, /_sequence$/, 'filestore_usage'],
  },
  { reason: 'The index of a Sproxyd filestore, which is not supported.', tables: ['scality_filestore'] },
  { reason: 'Unused since OX 6.', tables: ['oxfolder_userfolders', 'oxfolder_userfolders_standardfolders'] },
  {
    reason: 'They belong to the context or the schema.',
    tables: [
      'contextAttribute',
      'capability_context',
      'quota_context',
      'oxfolder_specialfolders',
      'updateTask',
      'replicationMonitor',
      'cleanupJobExecution',
    ],
  },
];

export function uncoveredEntry(table: string): Uncovered | undefined {
  return UNCOVERED_TABLES.find(({ tables }) =>
    tables.some((name) => (typeof name === 'string' ? name === table : name.test(table))),
  );
}

export function uncoveredFinding({ reason: message, tables, redo }: Uncovered): Finding {
  const shared = { message, subjects: tables.filter((name) => typeof name === 'string') };
  return leftBehind(
    'table-not-covered',
    redo
      ? { ...shared, impact: 'redo', counted: redo.counted, action: redo.action }
      : { ...shared, impact: 'harmless' },
  );
}
