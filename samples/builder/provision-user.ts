import { createHash, randomUUID } from 'node:crypto';
import type { UserTables } from '#ox';
import type { ContextRows } from './context-rows.js';
import {
  DEFAULT_FOLDER_COUNT,
  type DefaultFolders,
  defaultFolderIds,
  defaultFolders,
  GROUP,
  globalAddressBookPermission,
  ownerPermission,
  SYSTEM_FOLDER,
} from './folders.js';
import type { NewRow } from './insert-statement.js';
import { FILESTORE_ID } from './installation-access.js';
import { Store } from './store.js';

export const NOBODY = 65534;
const GROUPWARE_PERMISSIONS = 268422943;
const SALT = Buffer.from('fbefff000102030405', 'hex');
const PASSWORD_HASH = createHash('sha256').update(SALT).update('secret').digest('base64');

export interface UserOptions {
  readonly login: string;
  /** Default: the next of the context's sequences. */
  readonly id?: number;
  readonly contactId?: number;
  readonly firstFolderId?: number;
  /** Default: the login at the context's domain. */
  readonly email?: string;
  readonly displayName?: string;
  /** `personal`, or the user in whose personal filestore this one's files lie. Default: the context's. */
  readonly filestore?: 'personal' | User;
  /** In bytes, for a personal filestore. Default: unlimited. */
  readonly quota?: number;
  /** Columns of `user` to set otherwise. */
  readonly row?: NewRow<UserTables['user']>;
}

export interface User {
  readonly id: number;
  readonly contactId: number;
  readonly login: string;
  readonly email: string;
  readonly displayName: string;
  readonly folders: DefaultFolders;
  /** Where the files of the user's Drive folders lie. */
  readonly store: Store;
}

/** Writes what OX's provisioning writes for a new user, whose password is `secret`. */
export async function provisionUser(context: ContextRows, options: UserOptions): Promise<User> {
  const { login, filestore, email = `${login}@${context.domain}` } = options;
  const id = options.id ?? (await context.nextId('principal'));
  const user: User = {
    id,
    login,
    email,
    contactId: options.contactId ?? (await context.nextId('contact')),
    displayName: options.displayName ?? `${login.charAt(0).toUpperCase()}${login.slice(1)} Example`,
    folders: defaultFolderIds(options.firstFolderId ?? (await context.nextId('folder', DEFAULT_FOLDER_COUNT))),
    store: filestore === 'personal' ? new Store(context.installation, context.id, id) : (filestore ?? context).store,
  };
  await insertAccount(context, user, options);
  await insertMailSettings(context, user);
  await context.insert('oxfolder_tree', defaultFolders(user.folders, id, user.displayName));
  await context.insert(
    'oxfolder_permissions',
    Object.values(user.folders).map((folder) => ownerPermission(folder, id)),
  );
  if (context.addressBookMode === 'individual' || id === context.adminId) {
    const admin_flag = Number(id === context.adminId);
    await context.insert('oxfolder_permissions', { ...globalAddressBookPermission(id), admin_flag });
  }
  if (filestore === 'personal') {
    await context.insert('filestore_usage', { user: id, used: 0 });
    await context.installation.insertConfig('filestore2user', {
      cid: context.id,
      user: id,
      filestore_id: FILESTORE_ID,
    });
  }
  return user;
}

async function insertAccount(context: ContextRows, user: User, { filestore, quota, row }: UserOptions): Promise<void> {
  const { id, login, email, contactId, displayName } = user;
  await context.insert('user', {
    id,
    contactId,
    mail: email,
    mailDomain: context.domain,
    mailEnabled: 1,
    imapServer: `imap://mail.${context.domain}:143`,
    imapLogin: login,
    smtpServer: `smtp://mail.${context.domain}:25`,
    preferredLanguage: 'en_US',
    timeZone: 'Europe/Berlin',
    shadowLastChange: -1,
    userPassword: PASSWORD_HASH,
    passwordMech: '{SHA-256}',
    salt: SALT,
    uidNumber: NOBODY,
    gidNumber: NOBODY,
    homeDirectory: `/home/${login}`,
    loginShell: '/bin/bash',
    ...(filestore && { filestore_id: FILESTORE_ID, filestore_name: user.store.name, quota_max: quota ?? -1 }),
    ...(typeof filestore === 'object' && { filestore_owner: filestore.id }),
    ...row,
  });
  const [givenName, ...surname] = displayName.split(' ');
  await context.insert('prg_contacts', {
    intfield01: contactId,
    fid: SYSTEM_FOLDER.globalAddressBook,
    userid: id,
    created_from: id,
    changed_from: id,
    field01: displayName,
    field02: surname.join(' ') || givenName,
    field03: givenName,
    field65: email,
    field90: displayName,
    uid: randomUUID(),
  });
  await context.insert('login2user', { id, uid: login });
  await context.insert('user_alias', { user: id, alias: email });
  await context.insert('groups_member', { id: GROUP.default, member: id });
  await context.insert('user_configuration', { user: id, permissions: GROUPWARE_PERMISSIONS });
}

async function insertMailSettings(context: ContextRows, { id, login, email }: User): Promise<void> {
  const training = { confirmed_spam: 'confirmed-spam', confirmed_ham: 'confirmed-ham' };
  await context.insert('user_setting_mail', {
    user: id,
    bits: 768,
    send_addr: email,
    std_trash: 'Trash',
    std_sent: 'Sent',
    std_drafts: 'Drafts',
    std_spam: 'Spam',
    ...training,
  });
  const primary = { id: 0, user: id, name: 'E-Mail', login, default_flag: 1 };
  await context.insert('user_mail_account', {
    ...primary,
    url: `imap://mail.${context.domain}:143`,
    primary_addr: email,
    spam_handler: 'NoSpamHandler',
    trash: 'Trash',
    sent: 'Sent',
    drafts: 'Drafts',
    spam: 'Spam',
    ...training,
  });
  await context.insert('user_transport_account', {
    ...primary,
    url: `smtp://mail.${context.domain}:25`,
    send_addr: email,
  });
}
