import type { Row } from '#archive';
import type { Arrival, Kind, Role, Scope } from '#model';
import { choice, context, newId, owner, personalText, ref, sensitive, storedPassword, table, word } from '#model';
import { unifiedMailAccounts } from '../folder-id.js';
import { ids } from '../ids.js';
import { rename } from '../rename.js';
import * as findings from './findings.js';
import { accountMerge, accountPartMerge, fetchedMailMerge } from './merge.js';
import { neededGrants, oauthAccounts } from './oauth-accounts.js';
import { addressOfFurtherAccount, noteAddress } from './taken-address.js';

const UNIFIED_MAIL_DOMAIN = '@unifiedinbox.com';
const STANDARD_FOLDERS = ['trash', 'sent', 'drafts', 'spam', 'confirmed_spam', 'confirmed_ham', 'archive'] as const;

const ofUser = ({ user }: Scope) => ({ user });

/** The protocol and the port stay, and the host goes. */
const serverUrl: Role = {
  ...sensitive(),
  privacy: (url, mask) =>
    url.replace(
      /^((?:imaps?|pop3s?|smtps?|unifiedinbox):\/\/)?(.*?)(:\d{1,5})?$/s,
      (_, protocol = '', host, port = '') => protocol + mask.filler(host) + port,
    ),
};

/** The address of the unified inbox is made from the login. */
const primaryAddress: Role = {
  ...personalText(),
  privacy: (address, mask) =>
    address.endsWith(UNIFIED_MAIL_DOMAIN)
      ? mask.pseudonym(address.slice(0, -UNIFIED_MAIL_DOMAIN.length)) + UNIFIED_MAIL_DOMAIN
      : mask.pseudonym(address),
};

const accountColumns = {
  cid: context(),
  user: owner(),
  // An account is a row in either table, or one in each with the same ID.
  id: newId(ids.mailAccount),
  oauth: ref(ids.oauthAccount, { dangling: 'null' }),
  url: serverUrl,
  name: { ...personalText(), privacy: { keepIf: /^Unified Mail$/ } },
  // The password of a mailbox that the administrator has set up is under a key of the server, not of the user.
  password: choice(
    (row) => row.secondary,
    [[1, storedPassword((row) => `secondary mail account "${row.name}"`, 'server')]],
    storedPassword((row) => `mail account "${row.name}"`),
  ),
};
const accountTexts = ['login', 'personal', 'replyTo'] as const;
const accountFlags = [
  'default_flag',
  'unified_inbox',
  'starttls',
  'disabled',
  'failed_auth_count',
  'failed_auth_date',
  'secondary',
  'deactivated',
] as const;

function isUnifiedMail(row: Row): boolean {
  return row.name === 'Unified Mail' && String(row.url).startsWith('unifiedinbox');
}

/** The login of a mailbox is the mail server's business, and stays even where it equals the user's. */
function renameAccount(row: Row, arrival: Arrival): Row {
  if (isUnifiedMail(row)) {
    if (row.primary_addr === arrival.from.login + UNIFIED_MAIL_DOMAIN)
      row.primary_addr = arrival.to.login + UNIFIED_MAIL_DOMAIN;
    return rename(row, arrival, { login: 'login' });
  }
  if (row.id !== ids.mailAccount.constant) return row;
  return rename(row, arrival, {
    primary_addr: 'email',
    send_addr: 'email',
    replyTo: 'email',
    name: 'email',
    personal: 'displayName',
  });
}

const incoming = table('user_mail_account', {
  about: { noun: 'mail account', name: 'name', item: 'id', details: ['primary_addr'] },
  rows: ofUser,
  merge: accountMerge,
  key: ['id'],
  notNull: ['primary_addr', 'url'],
  columns: {
    ...accountColumns,
    primary_addr: primaryAddress,
    spam_handler: word(/NoSpamHandler|DefaultSpamHandler|SpamAssassin|CloudmarkSpamHandler/),
  },
  personal: [...accountTexts, ...STANDARD_FOLDERS, ...STANDARD_FOLDERS.map((name) => `${name}_fullname` as const)],
  plain: accountFlags,
  rules: (facts) => ({
    row(row) {
      if (isUnifiedMail(row)) facts.get(unifiedMailAccounts).add(Number(row.id));
      return void noteAddress(facts, row, row.primary_addr);
    },
  }),
  adapt: renameAccount,
});

const outgoing = table('user_transport_account', {
  about: { noun: 'transport account', name: 'name', item: 'id' },
  rows: ofUser,
  merge: accountMerge,
  key: ['id'],
  notNull: ['url'],
  columns: accountColumns,
  personal: [...accountTexts, 'send_addr'],
  plain: accountFlags,
  rules: (facts) => ({ row: (row) => void noteAddress(facts, row, row.send_addr) }),
  adapt: renameAccount,
});

const ofAccount = { cid: context(), user: owner(), id: ref(ids.mailAccount) };

const properties = (['user_mail_account_properties', 'user_transport_account_properties'] as const).map((name) =>
  table(name, {
    about: { noun: 'account property', name: 'name', item: 'id' },
    rows: ofUser,
    merge: accountPartMerge,
    key: ['id', 'name'],
    notNull: ['value'],
    columns: {
      ...ofAccount,
      name: word(/pop3\.(?:storage|path|refreshrate|lastaccess|expunge|deletewt)|transport\.auth|reference/),
      // Plug-ins can keep keys here, which must not reach the map of pseudonyms.
      value: {
        name: 'word',
        privacy: (value) => (/^(?:true|false|mail|custom|none|mailaccount)$/.test(value) ? value : undefined),
      },
    },
  }),
);

const fetchedMails = table('pop3_storage_ids', {
  about: { noun: 'fetched POP3 mail', name: 'uidl', item: 'id' },
  rows: ofUser,
  merge: fetchedMailMerge,
  key: ['id', 'uidl'],
  columns: ofAccount,
  personal: ['uidl', 'fullname', 'uid'],
});

const deletedMails = table('pop3_storage_deleted', {
  about: { noun: 'deleted POP3 mail', name: 'uidl', item: 'id' },
  rows: ofUser,
  merge: fetchedMailMerge,
  key: ['id', 'uidl'],
  columns: ofAccount,
  personal: ['uidl'],
});

const grants = oauthAccounts(async (scope) => ({ user: scope.user, id: await scope.once(neededGrants) }));

export const mailAccounts: Kind = {
  name: 'mail-accounts',
  version: 1,
  carried: 'always',
  findings,
  tables: [grants, incoming, outgoing, ...properties, fetchedMails, deletedMails],
  obstacles: addressOfFurtherAccount,
};
