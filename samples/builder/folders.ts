import type { UserTables } from '#ox';
import type { NewRow } from './insert-statement.js';

export const MODULE = { tasks: 1, calendar: 2, contacts: 3, system: 5, drive: 8 } as const;
export const FOLDER_TYPE = {
  private: 1,
  public: 2,
  system: 5,
  trash: 16,
  pictures: 20,
  documents: 21,
  music: 22,
  videos: 23,
  templates: 24,
} as const;
export const SYSTEM_FOLDER = {
  private: 1,
  public: 2,
  shared: 3,
  system: 4,
  globalAddressBook: 6,
  user: 7,
  drive: 9,
  userStore: 10,
  publicFiles: 15,
  guestContacts: 16,
} as const;
/** The module numbers of attachments and reminders, which are not those of folders. */
export const ITEM_MODULE = { event: 1, task: 4, contact: 7 } as const;
export const GROUP = { allUsers: 0, default: 1, allGuests: 2147483647 } as const;

export type FolderRow = NewRow<UserTables['oxfolder_tree']>;
export type PermissionRow = NewRow<UserTables['oxfolder_permissions']>;

export function ownerPermission(fuid: number, user: number): PermissionRow {
  return { fuid, permission_id: user, fp: 128, orp: 128, owp: 128, odp: 128, admin_flag: 1 };
}

/** ID, name, parent, module, and what all users and all guests may do with the folder and read in it. */
const SYSTEM_FOLDERS: readonly [number, string, number, number, users: number[], guests: number[]][] = [
  [1, 'private', 0, MODULE.system, [8, 0], [2, 0]],
  [2, 'public', 0, MODULE.system, [8, 0], [2, 0]],
  [3, 'shared', 0, MODULE.system, [2, 0], [2, 0]],
  [4, 'system', 0, MODULE.system, [2, 0], []],
  [6, 'system_ldap', 4, MODULE.contacts, [], []],
  [7, 'user', 0, MODULE.system, [2, 0], []],
  [9, 'infostore', 0, MODULE.system, [2, 0], [2, 0]],
  [10, 'userstore', 9, MODULE.drive, [2, 4], [2, 4]],
  [15, 'public_infostore', 9, MODULE.drive, [8, 0], [2, 0]],
];

export function systemFolders(admin: number): { folders: FolderRow[]; permissions: PermissionRow[] } {
  const grant = (fuid: number, group: number, [fp, orp]: number[]) =>
    fp === undefined ? [] : [{ fuid, permission_id: group, group_flag: 1, fp, orp }];
  return {
    folders: SYSTEM_FOLDERS.map(([fuid, fname, parent, module]) => ({
      fuid,
      fname,
      parent,
      module,
      type: FOLDER_TYPE.system,
      created_from: admin,
      changed_from: admin,
      subfolder_flag: 1,
      permission_flag: fuid === SYSTEM_FOLDER.globalAddressBook ? 3 : 2,
    })),
    permissions: SYSTEM_FOLDERS.flatMap(([fuid, , , , users, guests]) => [
      ...grant(fuid, GROUP.allUsers, users),
      ...grant(fuid, GROUP.allGuests, guests),
    ]),
  };
}

export function globalAddressBookPermission(entity: number): PermissionRow {
  return { fuid: SYSTEM_FOLDER.globalAddressBook, permission_id: entity, fp: 2, orp: 4, owp: 2 };
}

export const DEFAULT_FOLDER_COUNT = 10;

/** The IDs of a user's default folders, in the order in which OX creates them. */
export function defaultFolderIds(first: number) {
  return {
    calendar: first,
    contacts: first + 1,
    tasks: first + 2,
    myFiles: first + 3,
    trash: first + 4,
    documents: first + 5,
    templates: first + 6,
    pictures: first + 7,
    music: first + 8,
    videos: first + 9,
  } as const;
}

export type DefaultFolders = ReturnType<typeof defaultFolderIds>;

export function defaultFolders(ids: DefaultFolders, user: number, displayName: string): FolderRow[] {
  const rows: [number, string, number, number, number][] = [
    [ids.calendar, 'Calendar', MODULE.calendar, FOLDER_TYPE.private, SYSTEM_FOLDER.private],
    [ids.contacts, 'Contacts', MODULE.contacts, FOLDER_TYPE.private, SYSTEM_FOLDER.private],
    [ids.tasks, 'Tasks', MODULE.tasks, FOLDER_TYPE.private, SYSTEM_FOLDER.private],
    [ids.myFiles, displayName, MODULE.drive, FOLDER_TYPE.public, SYSTEM_FOLDER.userStore],
    [ids.trash, 'Trash', MODULE.drive, FOLDER_TYPE.trash, SYSTEM_FOLDER.drive],
    [ids.documents, 'Documents', MODULE.drive, FOLDER_TYPE.documents, ids.myFiles],
    [ids.templates, 'Templates', MODULE.drive, FOLDER_TYPE.templates, ids.documents],
    [ids.pictures, 'Pictures', MODULE.drive, FOLDER_TYPE.pictures, ids.myFiles],
    [ids.music, 'Music', MODULE.drive, FOLDER_TYPE.music, ids.myFiles],
    [ids.videos, 'Videos', MODULE.drive, FOLDER_TYPE.videos, ids.myFiles],
  ];
  return rows.map(([fuid, fname, module, type, parent]) => ({
    fuid,
    fname,
    module,
    type,
    parent,
    created_from: user,
    changed_from: user,
    default_flag: 1,
    permission_flag: module === MODULE.drive ? 3 : 1,
    subfolder_flag: fuid === ids.myFiles || fuid === ids.documents ? 1 : 0,
  }));
}
