import type { Row } from '#archive';
import { type Merge, valuesOf } from '#model';
import { CONFIGURATION_KEPT, MAIL_SETTINGS_KEPT } from './findings.js';

const nameOf = (row: Row) => String(row.name).toLowerCase();
const isConfiguration = (row: Row) => nameOf(row).startsWith('config/');

/**
 * Provisioning owns the configuration. The times of the last logins describe the target's account, and so does `token`,
 * by which OX checks that account's stored passwords.
 */
export const attributeMerge = (token: string): Merge<never> => ({
  update: (row) =>
    isConfiguration(row) || nameOf(row).startsWith('client:') || nameOf(row) === token ? {} : { value: row.value },
  adds: (row) => !isConfiguration(row),
  kept: (row) => (isConfiguration(row) ? CONFIGURATION_KEPT : undefined),
});

/** The upload limits and the names of the mailbox's folders stay the target's. */
export const mailSettingsMerge: Merge<never> = {
  update: (row, _present, { existing }) => ({
    ...valuesOf(row, ['bits', 'msg_format', 'auto_linebreak', 'display_msg_headers', 'reply_to_addr']),
    ...(existing?.addresses.has(String(row.send_addr).toLowerCase()) && { send_addr: row.send_addr }),
  }),
  kept: MAIL_SETTINGS_KEPT,
};

/** The key has a random part, so the database would take a second row, and OX would read either. */
export const serverSettingsMerge: Merge<'user'> = {
  by: ['user'],
  update: ({ uuid: _, ...row }, present) => ({
    ...valuesOf(row, Object.keys(row)),
    ...valuesOf(present, ['contact_collect_folder']),
  }),
};
