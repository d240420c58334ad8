import type { Loader, Scope, Selections } from '#model';
import { IdSet } from '#model';
import { isSystemFolder, MODULE, ROOTS, SYSTEM_FOLDER } from './constants.js';
import { grantees, limitedFolders } from './folder-access.js';

export interface Trees {
  readonly ids: IdSet;
  readonly parentOf: ReadonlyMap<number, number>;
  readonly creatorOf: ReadonlyMap<number, number>;
}

/** The selected folders and everything below them, whoever created it. `subfolder_flag` cannot be trusted. */
export async function walkTrees(scope: Scope, roots: Selections<'oxfolder_tree'>): Promise<Trees> {
  const parentOf = new Map<number, number>();
  const creatorOf = new Map<number, number>();
  for (let level: Selections<'oxfolder_tree'> | undefined = roots; level; ) {
    const next = new IdSet();
    await scope.each('oxfolder_tree', level, ['fuid', 'parent', 'created_from'], ({ fuid, parent, created_from }) => {
      if (isSystemFolder(fuid) || parentOf.has(fuid)) return;
      parentOf.set(fuid, parent);
      next.add(fuid);
      creatorOf.set(fuid, created_from);
    });
    level = next.size > 0 ? { parent: next } : undefined;
  }
  return { ids: new IdSet(parentOf.keys()), parentOf, creatorOf };
}

/** The private calendars, address books and task folders, which nest in each other freely. */
export const pimFolders: Loader<Trees> = (scope) => walkTrees(scope, { ...ROOTS.pim, created_from: scope.users });

/** The public trees that go with a team. One that is chosen from inside another tree arrives directly below the root. */
export const publicFolders: Loader<Trees & { readonly ofDrive: IdSet }> = async (scope) => {
  const trees = await walkTrees(scope, { fuid: scope.publicFolders });
  const ofDrive = await scope.column('oxfolder_tree', { fuid: trees.ids, module: MODULE.drive }, 'fuid');
  const parentOf = new Map(trees.parentOf);
  for (const [id, parent] of parentOf) {
    if (!trees.ids.has(parent)) parentOf.set(id, ofDrive.has(id) ? SYSTEM_FOLDER.publicFiles : SYSTEM_FOLDER.public);
  }
  return { ...trees, parentOf, ofDrive };
};

/** The folders whose events, tasks and contacts are copied: the private ones, and the chosen public ones. */
export const itemFolders: Loader<IdSet> = async (scope) => {
  const { ids, ofDrive } = await scope.once(publicFolders);
  return new IdSet([...(await scope.once(pimFolders)).ids.values, ...ids.values.filter((id) => !ofDrive.has(id))]);
};

/** The part of the members' Drives that one of them may see, and the chosen public part. `ids` are the copied folders. */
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
    { folder_id: readsOwnItems, created_by: scope.users },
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
    { ...ROOTS.myFiles, created_from: scope.users },
    { ...ROOTS.trash, created_from: scope.users },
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
  const { ofDrive, creatorOf } = await scope.once(publicFolders);
  return {
    ids: new IdSet([...parentOf.keys(), ...ofDrive.values]),
    parentOf,
    creatorOf: new Map([...all.creatorOf, ...creatorOf]),
    readable: new IdSet([...those((id) => !limited.has(id)).values, ...ofDrive.values]),
    limited,
    singleFiles: new IdSet(files.keys()),
    hidden,
  };
};

/** All folders that are copied. */
export const ownFolders: Loader<IdSet> = async (scope) =>
  new IdSet([...(await scope.once(itemFolders)).values, ...(await scope.once(driveFolders)).ids.values]);
