import type { TableName } from '#model';

/** Tables that no kind copies, and why. */
export interface Uncovered {
  readonly reason: string;
  readonly tables: readonly (TableName | RegExp)[];
  /** The columns that name a user. Where there are any, the user's rows are counted in the report. */
  readonly userColumns?: readonly string[];
}

export const UNCOVERED_TABLES: readonly Uncovered[] = [
  {
    reason: 'Passwords for single devices. They wrap the real password, and the user has to create them again.',
    tables: ['app_passwords', 'app_passwords_history'],
    userColumns: ['user'],
  },
  { reason: 'The log of password changes.', tables: ['user_password_history'], userColumns: ['uid'] },
  {
    reason: 'Deputy rights, given or received. They exist between users of the source context.',
    tables: ['deputy'],
    userColumns: ['user', 'entity'],
  },
  { reason: "Rights on the source context's resources.", tables: ['resource_permissions'], userColumns: ['entity'] },
  {
    reason: 'Mails that are still being written. The user should save them as drafts.',
    tables: [
      'compositionSpace',
      'compositionSpaceAttachmentMeta',
      'compositionSpaceAttachmentBinary',
      'compositionSpaceKeyStorage',
    ],
    userColumns: ['user'],
  },
  {
    reason: 'Mails scheduled for later. A copy could send them twice.',
    tables: ['scheduledMail'],
    userColumns: ['user'],
  },
  {
    reason: 'Tokens that OX issued to apps for the source account. The apps have to ask again.',
    tables: ['oauth_grant', 'authCode'],
    userColumns: ['user'],
  },
  {
    reason: 'Push registrations. Clients register again.',
    tables: ['pns_subscription', 'driveEventSubscriptions', 'registeredPush', 'credentials', 'malPollHash'],
    userColumns: ['user'],
  },
  { reason: 'A GDPR data export.', tables: ['dataExportTask'], userColumns: ['user'] },
  {
    reason: "How often the user picked a group, a resource or another provider's contact. It only ranks suggestions.",
    tables: ['principalUseCount', 'generic_use_count'],
    userColumns: ['user'],
  },
  { reason: 'Links between objects, which OX no longer reads.', tables: ['prg_links'], userColumns: ['created_by'] },
  {
    reason: 'Reported by the kind that they belong to.',
    tables: ['groups_member', 'user_setting_admin', 'object_permission', 'task_removedparticipant', 'contacts_account'],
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
      'groups',
      'resource',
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
