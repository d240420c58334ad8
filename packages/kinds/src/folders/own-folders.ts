import type { Loader, Scope, Selections } from '#model';
import { IdSet } from '#model';
import { isSystemFolder, MODULE, ROOTS } from './constants.js';
import { grantees, limitedFolders } from './folder-access.js';

export interface Trees {
  readonly ids: IdSet;
  readonly parentOf: ReadonlyMap<number, number>;
  readonly creators: IdSet;
}

/** The selected folders and everything below them, whoever created it. `subfolder_flag` cannot be trusted. */
export async function walkTrees(scope: Scope, roots: Selections<'oxfolder_tree'>): Promise<Trees> {
  const parentOf = new Map<number, number>();
  const creators = new IdSet();
  for (let level: Selections<'oxfolder_tree'> | undefined = roots; level; ) {
    const next = new IdSet();
    await scope.each('oxfolder_tree', level, ['fuid', 'parent', 'created_from'], ({ fuid, parent, created_from }) => {
      if (isSystemFolder(fuid) || parentOf.has(fuid)) return;
      parentOf.set(fuid, parent);
      next.add(fuid);
      creators.add(created_from);
    });
    level = next.size > 0 ? { parent: next } : undefined;
  }
  return { ids: new IdSet(parentOf.keys()), parentOf, creators };
}

/** The private calendars, address books and task folders, which nest in each other freely. */
export const pimFolders: Loader<Trees> = (scope) => walkTrees(scope, { ...ROOTS.pim, created_from: scope.user });

/** The part of the user's Drive that the user may see. `ids` are the folders that are copied. */
export interface Drive extends Trees {
  /** The folders whose files are all copied. */
  readonly readable: IdSet;
  /** The other folders, copied or not, and the files in them that the user may read all the same. */
  readonly limited: IdSet;
  readonly singleFiles: IdSet;
  /** The folders that the user may not see. One is copied only if it leads to something that the user may. */
  readonly hidden: IdSet;
}

/** Stands for the name of a folder that the user may not see. */
export const hiddenName = (id: number) => `Folder ${id}`;

/** The files in limited folders that the user has uploaded and may read, or that are shared with the user. */
async function readableFiles(scope: Scope, limited: IdSet, readsOwnItems: IdSet): Promise<Map<number, number>> {
  const grants = { module: MODULE.drive, folder_id: limited, permission_id: await scope.once(grantees) };
  const shared = await scope.column('object_permission', grants, 'object_id');
  const folderOf = new Map<number, number>();
  const files = [
    { folder_id: readsOwnItems, created_by: scope.user },
    { folder_id: limited, id: shared },
  ];
  await scope.each('infostore', files, ['id', 'folder_id'], ({ id, folder_id }) => folderOf.set(id, folder_id));
  return folderOf;
}

/**
 * "My files" and the trash. Neither type nor creator tells a Drive folder's tree. Unlike in private folders, a
 * colleague can make a subfolder there and shut the user out, and the copy must not own what the user could not read.
 */
export const driveFolders: Loader<Drive> = async (scope) => {
  const all = await walkTrees(scope, [
    { ...ROOTS.myFiles, created_from: scope.user },
    { ...ROOTS.trash, created_from: scope.user },
  ]);
  const those = (test: (id: number) => unknown) => new IdSet(all.ids.values.filter(test));
  const access = await limitedFolders(
    scope,
    those((id) => !isSystemFolder(all.parentOf.get(id) ?? 0)),
  );
  const limited = new IdSet(access.keys());
  const hidden = those((id) => access.get(id)?.seesFolder === false);
  const files = await readableFiles(
    scope,
    limited,
    those((id) => access.get(id)?.readsOwnItems),
  );

  const parentOf = new Map<number, number>();
  for (let id of [...those((id) => !hidden.has(id)).values, ...files.values()]) {
    for (let parent = all.parentOf.get(id); parent !== undefined && !parentOf.has(id); parent = all.parentOf.get(id)) {
      parentOf.set(id, parent);
      id = parent;
    }
  }
  return {
    ids: new IdSet(parentOf.keys()),
    parentOf,
    creators: all.creators,
    readable: those((id) => !limited.has(id)),
    limited,
    singleFiles: new IdSet(files.keys()),
    hidden,
  };
};

export const ownFolders: Loader<IdSet> = async (scope) =>
  new IdSet([...(await scope.once(pimFolders)).ids.values, ...(await scope.once(driveFolders)).ids.values]);
