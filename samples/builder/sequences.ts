import type { UserTables } from '#ox';
import type { AnyRow } from './insert-statement.js';
import type { InstallationAccess } from './installation-access.js';

type Suffix<Table> = Table extends `sequence_${infer Name}` ? Name : never;
/** A `sequence_NAME` table, by its NAME. */
export type Sequence = Suffix<keyof UserTables>;

/** Per table: the column that holds a new ID, its sequence table, and the `type` in `sequenceIds`. */
const SEQUENCES: Partial<Record<keyof UserTables, readonly [string, keyof UserTables, string?]>> = {
  user: ['id', 'sequence_principal'],
  groups: ['id', 'sequence_principal'],
  resource: ['id', 'sequence_principal'],
  oxfolder_tree: ['fuid', 'sequence_folder'],
  prg_contacts: ['intfield01', 'sequence_contact'],
  task: ['id', 'sequence_task'],
  reminder: ['object_id', 'sequence_reminder'],
  infostore: ['id', 'sequence_infostore'],
  prg_attachment: ['id', 'sequence_attachment'],
  user_mail_account: ['id', 'sequence_mail_service'],
  user_transport_account: ['id', 'sequence_mail_service'],
  genconf_attributes_strings: ['id', 'sequence_genconf'],
  genconf_attributes_bools: ['id', 'sequence_genconf'],
  subscriptions: ['id', 'sequence_subscriptions'],
  calendar_account: ['id', 'sequence_subscriptions'],
  calendar_event: ['id', 'calendar_event_sequence'],
  calendar_alarm: ['id', 'calendar_alarm_sequence'],
  calendar_conference: ['id', 'calendar_conference_sequence'],
  oauthAccounts: ['id', 'sequenceIds', 'com.openexchange.oauth.account'],
  filestorageAccount: ['account', 'sequenceIds', 'com.openexchange.file.storage.account'],
  snippet: ['id', 'sequenceIds', 'com.openexchange.snippet.mime'],
};

/** Raises the sequence of `table`, if it has one, to the highest ID in `rows`. */
export async function raiseSequences(
  installation: InstallationAccess,
  cid: number,
  table: keyof UserTables,
  rows: readonly AnyRow[],
): Promise<void> {
  const found = SEQUENCES[table];
  if (!found) return;
  const [column, sequence, type] = found;
  const perAccount = sequence.startsWith('calendar_');
  const highest = new Map<number, number>();
  for (const row of rows) {
    const account = perAccount ? Number(row.account ?? 0) : 0;
    highest.set(account, Math.max(highest.get(account) ?? 0, Number(row[column] ?? 0)));
  }
  for (const [account, id] of highest) {
    await installation.write('INSERT INTO ?? SET ? ON DUPLICATE KEY UPDATE id = GREATEST(id, ?)', [
      sequence,
      { cid, id, ...(perAccount && { account }), ...(type && { type }) },
      id,
    ]);
  }
}
