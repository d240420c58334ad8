import type { Row } from '#archive';
import { type Matching, type Merge, SETTING_KEPT, valuesOf } from '#model';
import { ids, PRIMARY_MAIL_ACCOUNT } from '../ids.js';
import { skipSameItems } from '../same-items.js';
import { PRIMARY_ACCOUNT_KEPT } from './findings.js';

const isPrimary = ({ id }: Row) => id === PRIMARY_MAIL_ACCOUNT;

/** OX cannot send from an address that two accounts have, and refuses to save a second account for one mailbox. */
function marksOf({ primary_addr, send_addr, url, login }: Row): unknown[] {
  const address = primary_addr ?? send_addr;
  if (String(url).startsWith('unifiedinbox')) return ['Unified Mail'];
  const mailbox = primary_addr !== undefined && login && `${String(url).toLowerCase()} ${login}`;
  return [address && String(address).toLowerCase(), mailbox];
}

/** The primary account stays the target's mailbox, and takes only what the user chose for it. */
export const accountMerge: Merge<never> = {
  match: (matching: Matching) => skipSameItems(matching, ids.mailAccount, 'id', marksOf),
  update: (row) => valuesOf(row, ['personal', 'replyTo', 'unified_inbox']),
  adds: (row) => !isPrimary(row),
  kept: PRIMARY_ACCOUNT_KEPT,
};

/** What is stored about the primary account describes the source's mailbox. */
export const accountPartMerge: Merge<never> = {
  update: () => ({}),
  adds: (row) => !isPrimary(row),
  kept: (row) => (isPrimary(row) ? PRIMARY_ACCOUNT_KEPT : SETTING_KEPT),
};

/** Which mails were fetched is valid only for the same mailbox. */
export const fetchedMailMerge: Merge<never> = { adds: (row) => !isPrimary(row), kept: PRIMARY_ACCOUNT_KEPT };
