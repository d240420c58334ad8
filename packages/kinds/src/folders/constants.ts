/** Folders that every context has. */
export const SYSTEM_FOLDER = {
  private: 1,
  public: 2,
  globalAddressBook: 6,
  drive: 9,
  userStore: 10,
  publicFiles: 15,
} as const;

export const MODULE = { tasks: 1, calendar: 2, contacts: 3, drive: 8 } as const;

/** Ordinary Drive folders, "My files" included, have the type `public`. */
export const TYPE = { private: 1, public: 2, trash: 16 } as const;

export const PERMISSION_FLAG = { private: 1, custom: 3 } as const;

/** Permissions are levels: `fp` is on the folder, and `orp`, `owp` and `odp` are on its items. */
export const LEVEL = { seeFolder: 2, ownItems: 2, allItems: 4, maximum: 128 } as const;

export const ALL_USERS_GROUP = 0;

export const FIRST_ORDINARY_FOLDER = 20;

export function isSystemFolder(id: number): boolean {
  return id < FIRST_ORDINARY_FOLDER;
}

/** The folders from which a user's trees hang, each created by that user. */
export const ROOTS = {
  pim: { parent: SYSTEM_FOLDER.private, type: TYPE.private },
  myFiles: { parent: SYSTEM_FOLDER.userStore, module: MODULE.drive, type: TYPE.public, default_flag: 1 },
  trash: { parent: SYSTEM_FOLDER.drive, module: MODULE.drive, type: TYPE.trash, default_flag: 1 },
} as const;

/** The permission that lets a grantee walk down to a folder, and shows nothing else on the way. */
export const NAVIGATION = { fp: LEVEL.seeFolder, orp: 0, owp: 0, odp: 0, admin_flag: 0, system: 1 } as const;

/** The folders below which the public trees hang. */
export const PUBLIC_ROOTS: readonly number[] = [SYSTEM_FOLDER.public, SYSTEM_FOLDER.publicFiles];

/** The folders whose subfolders get a number where the target has their name. */
export const NAMED_APART: readonly number[] = [SYSTEM_FOLDER.userStore, ...PUBLIC_ROOTS];
