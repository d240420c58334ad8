import type { Row } from '#archive';
import type { Fact, Target } from '#model';
import {
  context,
  fixed,
  owner,
  perMember,
  personalText,
  plain,
  ref,
  secret,
  sensitive,
  table,
  targetOnly,
  word,
} from '#model';
import { personalStoreName, type UserConfig } from '#ox';
import { ids } from '../ids.js';
import { isRenamed, knownAliases, newAddress, rename } from '../rename.js';
import { words } from '../vocabulary.js';
import { ACCOUNT_KEPT, ALIAS_NOT_ADDED, FOREIGN_FILESTORE, NO_ALIAS } from './findings.js';
import { accountMerge } from './merge.js';
import { NOBODY } from './unix-ids.js';

const UNLIMITED = '-1';

/** The row of `user`. */
export const accountRow: Fact<{ row?: Row }> = perMember(() => ({}));
/** What the config cascade of the target will know of the copy. */
export const userConfig: Fact<UserConfig> = perMember(() => ({ permissions: 0, attributes: new Map() }));

/** In an archive, any `filestore_id` above 0 just says that the user has a store of their own. */
export function hasPersonalStore(row: Row | undefined): boolean {
  return Number(row?.filestore_id) > 0;
}

export const account = table('user', {
  about: { noun: 'account' },
  rows: ({ user }) => ({ id: user }),
  merge: accountMerge,
  key: ['id'],
  notNull: ['homeDirectory', 'timeZone'],
  columns: {
    cid: context(),
    id: owner(),
    contactId: ref(ids.contact),
    guestCreatedBy: fixed(0),
    userPassword: secret(),
    salt: secret(),
    passwordMech: word(/\{(?:SHA|SHA-256|SHA-512|CRYPT|BCRYPT|ARGON2)\}/),
    mailDomain: sensitive(),
    imapServer: sensitive(),
    smtpServer: sensitive(),
    preferredLanguage: word(/[a-z]{2}_[A-Z]{2}/),
    timeZone: words.timeZone,
    filestore_owner: fixed(0),
    filestore_name: fixed(undefined),
    filestore_login: secret(),
    filestore_passwd: secret(),
    uidNumber: { ...plain(), bridged: true },
    gidNumber: { ...plain(), bridged: true },
    homeDirectory: {
      ...personalText(),
      privacy: (path, mask) => path.replace(/^(\/home\/)?(.*)$/s, (_, home = '', rest) => home + mask.pseudonym(rest)),
      bridged: true,
    },
    loginShell: { ...word(/(?:\/usr)?\/s?bin\/(?:sh|bash|false|nologin)/), bridged: true },
  },
  personal: ['mail', 'imapLogin'],
  plain: ['mailEnabled', 'shadowLastChange', 'filestore_id', 'quota_max'],

  settle: ({ scope, report }) => ({
    row(row) {
      if (hasPersonalStore(row) && row.filestore_owner !== 0 && row.filestore_owner !== scope.user) {
        report.add(FOREIGN_FILESTORE, 'user');
        row.filestore_id = 0;
      }
      if (hasPersonalStore(row)) return row;
      return { ...row, quota_max: UNLIMITED, filestore_login: undefined, filestore_passwd: undefined };
    },
  }),
  rules: (facts, source) => ({
    row(row) {
      facts.get(accountRow).row = { ...row };
      if (row.mail !== source.email) return 'its address is not the one in the manifest';
      if (!(Number(row.filestore_id) >= 0)) return 'its filestore_id is no ID';
    },
    end: exactlyOneRow,
  }),
  adapt(row, arrival) {
    const { from, to } = arrival;
    if (hasPersonalStore(row)) {
      row.filestore_id = arrival.filestoreId;
      row.filestore_name = personalStoreName(arrival.contextId, arrival.userId);
    }
    if (arrival.redacted) row.mailEnabled = 0;
    if (to.schemaVersion === '7.10.6') {
      const usualHome = row.homeDirectory === undefined || row.homeDirectory === `/home/${from.login}`;
      if (usualHome) row.homeDirectory = `/home/${to.login}`;
      row.loginShell ??= '/bin/bash';
      row.uidNumber = NOBODY;
      row.gidNumber = NOBODY;
    }
    return rename(row, arrival, { mail: 'email' });
  },
  // `auditUnixIds` checks these.
  accept: (expected, { uidNumber, gidNumber }) => ({ ...expected, uidNumber, gidNumber }),
});

export function exactlyOneRow(rows: number): string | undefined {
  return rows === 1 ? undefined : `there must be exactly one row, but there are ${rows}`;
}

export const login = table('login2user', {
  about: { noun: 'login', name: 'uid' },
  rows: ({ user }) => ({ id: user }),
  merge: targetOnly(ACCOUNT_KEPT),
  key: ['id'],
  columns: { cid: context(), id: owner() },
  personal: ['uid'],
  rules: (_facts, source) => ({
    row: (row) => (row.uid === source.login ? undefined : 'it is not the login in the manifest'),
    end: exactlyOneRow,
  }),
  adapt: (row, arrival) => rename(row, arrival, { uid: 'login' }),
});

export const aliases = table('user_alias', {
  about: { noun: 'alias', name: 'alias' },
  rows: ({ user }) => ({ user }),
  merge: targetOnly(ALIAS_NOT_ADDED),
  key: ['alias'],
  columns: { cid: context(), user: owner(), uuid: sensitive() },
  personal: ['alias'],
  rules: (facts) => ({ row: (row) => void facts.get(knownAliases).add(String(row.alias).toLowerCase()) }),
  adapt(row, arrival) {
    const alias = String(row.alias).toLowerCase();
    const after = (address: string) => newAddress(address, arrival).toLowerCase();
    // Where two aliases become one address, the one that had it already stays, or else the first.
    const givesWayTo = (other: string) => after(other) === after(alias) && (other === after(alias) || other < alias);
    if (after(alias) !== alias && [...arrival.facts.get(knownAliases)].some(givesWayTo)) return undefined;
    return rename(row, arrival, { alias: 'email' });
  },
});

export const modulePermissions = table('user_configuration', {
  about: { noun: 'module access' },
  rows: ({ user }) => ({ user }),
  merge: targetOnly(ACCOUNT_KEPT),
  key: ['user'],
  columns: { cid: context(), user: owner() },
  plain: ['permissions'],
  rules: (facts) => ({
    row(row) {
      facts.get(userConfig).permissions = Number(row.permissions);
      return undefined;
    },
    end: exactlyOneRow,
  }),
});

export const capabilities = table('capability_user', {
  about: { noun: 'capability', name: 'cap' },
  rows: ({ user }) => ({ user }),
  merge: targetOnly(ACCOUNT_KEPT),
  key: ['cap'],
  columns: { cid: context(), user: owner() },
  personal: ['cap'],
});

/** The new address takes the old one's place among the aliases, which works only if that had one. */
export function reportMissingAlias({ arrival, report }: Target): void {
  const known = arrival.facts.get(knownAliases);
  const hasAlias = [arrival.from, arrival.to].some(({ email }) => known.has(email.toLowerCase()));
  if (isRenamed('email', arrival) && !hasAlias)
    report.add(NO_ALIAS, 'user_alias', { object: { name: arrival.to.email } });
}
