import { sql } from 'kysely';
import type { Kind } from '#model';
import {
  archiveWins,
  choice,
  context,
  freshUuid,
  owner,
  personalText,
  ref,
  sensitive,
  storedPassword,
  table,
  targetWins,
} from '#model';
import { PROPERTY_ATTRIBUTE_PREFIX } from '#ox';
import { ids } from '../ids.js';
import { rename } from '../rename.js';
import { exactlyOneRow, userConfig } from '../user/account.js';
import { UNIFIED_QUOTA_PROPERTY } from '../user/admission.js';
import * as findings from './findings.js';
import { COLLECT_FOLDER_CLEARED, DUPLICATE, LOGIN_NAME, UNIFIED_QUOTA_SWITCH } from './findings.js';
import { attributeMerge, mailSettingsMerge, serverSettingsMerge } from './merge.js';

/** A known text under the user's secret, by which OX notices that stored passwords have become unreadable. */
export const SECRET_TOKEN_ATTRIBUTE = 'com.openexchange.secret.recovery.fast.token';
export const SECRET_TOKEN_ACCOUNT = "OX's check of the user's secret";

/** How the names of usercopy's own attributes start. They describe an import, and are no settings of the user. */
export const OWN_ATTRIBUTE_PREFIX = 'usercopy/';

const LAST_LOGIN_NAME = 'loginnamerecorder/user_login';
/** Import acts on these names, so a redacted archive keeps them. */
const MEANINGFUL_ATTRIBUTES = [SECRET_TOKEN_ATTRIBUTE, `config/${UNIFIED_QUOTA_PROPERTY}`];

const attributes = table('user_attribute', {
  about: { noun: 'attribute', name: 'name' },
  rows: ({ user }) => ({ id: user, where: sql`name NOT LIKE ${`${OWN_ATTRIBUTE_PREFIX}%`}` }),
  merge: attributeMerge(SECRET_TOKEN_ATTRIBUTE),
  key: ['name'],
  notNull: ['uuid', 'value'],
  columns: {
    cid: context(),
    id: owner(),
    uuid: freshUuid(),
    value: choice(
      (row) => String(row.name).toLowerCase(),
      [[SECRET_TOKEN_ATTRIBUTE, storedPassword(() => SECRET_TOKEN_ACCOUNT)]],
      // Plug-ins keep all sorts of things here, keys included.
      { ...personalText(), secret: true },
    ),
    name: {
      ...personalText(),
      privacy: (name, mask) => (MEANINGFUL_ATTRIBUTES.includes(name.toLowerCase()) ? name : mask.pseudonym(name)),
    },
  },
  settle: ({ report, choices }) => ({
    row(row) {
      const name = String(row.name).toLowerCase();
      const unified = name === `config/${UNIFIED_QUOTA_PROPERTY}` && String(row.value).trim().toLowerCase() === 'true';
      if (name === LAST_LOGIN_NAME) report.add(LOGIN_NAME, 'user_attribute');
      else if (unified && choices.allowUnifiedQuota) report.add(UNIFIED_QUOTA_SWITCH, 'user_attribute');
      else return row;
    },
  }),
  rules: (facts) => ({
    row({ name, value }) {
      if (String(name).startsWith(PROPERTY_ATTRIBUTE_PREFIX))
        facts.get(userConfig).attributes.set(String(name), String(value));
      return undefined;
    },
  }),
  // Version 0.1 exports the marker of a copy like any other attribute.
  adapt: (row) => (String(row.name).toLowerCase().startsWith(OWN_ATTRIBUTE_PREFIX) ? undefined : row),
});

const interfaceSettings = table('user_setting', {
  about: { noun: 'setting' },
  rows: ({ user }) => ({ user_id: user }),
  merge: archiveWins,
  key: ['path_id'],
  columns: { cid: context(), user_id: owner(), value: sensitive() },
  plain: ['path_id'],
});

const mailSettings = table('user_setting_mail', {
  about: { noun: 'mail settings' },
  rows: ({ user }) => ({ user }),
  merge: mailSettingsMerge,
  key: ['user'],
  columns: { cid: context(), user: owner() },
  personal: [
    'send_addr',
    'reply_to_addr',
    'display_msg_headers',
    'std_trash',
    'std_sent',
    'std_drafts',
    'std_spam',
    'confirmed_spam',
    'confirmed_ham',
  ],
  plain: ['bits', 'msg_format', 'auto_linebreak', 'upload_quota', 'upload_quota_per_file'],
  rules: () => ({ end: exactlyOneRow }),
  adapt: (row, arrival) => rename(row, arrival, { send_addr: 'email', reply_to_addr: 'email' }),
});

const oldSignatures = table('user_setting_mail_signature', {
  about: { noun: 'OX 6 signature', name: 'id' },
  rows: ({ user }) => ({ user }),
  merge: targetWins(),
  key: ['id'],
  columns: { cid: context(), user: owner() },
  personal: ['id', 'signature'],
});

const serverSettings = table('user_setting_server', {
  about: { noun: 'server settings' },
  rows: ({ user }) => ({ user }),
  merge: serverSettingsMerge,
  key: ['uuid'],
  orderBy: ['uuid'],
  columns: {
    cid: context(),
    user: owner(),
    uuid: sensitive(),
    contact_collect_folder: ref(ids.folder, {
      dangling: 'null',
      finding: COLLECT_FOLDER_CLEARED,
    }),
  },
  plain: [
    'contact_collect_enabled',
    'defaultStatusPrivate',
    'defaultStatusPublic',
    'contactCollectOnMailTransport',
    'contactCollectOnMailAccess',
    'folderTree',
  ],
  settle({ report }) {
    let rows = 0;
    return { row: (row) => (rows++ === 0 ? row : void report.add(DUPLICATE, 'user_setting_server')) };
  },
});

const dictionary = table('user_setting_spellcheck', {
  about: { noun: 'spelling dictionary' },
  rows: ({ user }) => ({ user }),
  merge: archiveWins,
  key: ['user'],
  columns: { cid: context(), user: owner() },
  personal: ['user_dic'],
});

export const settings: Kind = {
  name: 'settings',
  version: 1,
  carried: 'always',
  findings,
  tables: [attributes, interfaceSettings, mailSettings, oldSignatures, serverSettings, dictionary],
};
