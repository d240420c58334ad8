import type { Loader, Scope, Selections } from '#model';
import { IdSet } from '#model';
import { isSystemFolder, ROOTS } from './constants.js';

export interface Trees {
  readonly ids: IdSet;
  /** Those that have children. */
  readonly parents: IdSet;
  readonly creators: IdSet;
}

/** The selected folders and everything below them, whoever created it. `subfolder_flag` cannot be trusted. */
export async function walkTrees(scope: Scope, roots: Selections<'oxfolder_tree'>): Promise<Trees> {
  const found = new Set<number>();
  const parents = new IdSet();
  const creators = new IdSet();
  for (let level: Selections<'oxfolder_tree'> | undefined = roots; level; ) {
    const next = new IdSet();
    await scope.each('oxfolder_tree', level, ['fuid', 'parent', 'created_from'], ({ fuid, parent, created_from }) => {
      if (isSystemFolder(fuid) || found.has(fuid)) return;
      found.add(fuid);
      next.add(fuid);
      parents.add(parent);
      creators.add(created_from);
    });
    level = next.size > 0 ? { parent: next } : undefined;
  }
  return { ids: new IdSet(found), parents, creators };
}

/** The private calendars, address books and task folders, which nest in each other freely. */
export const pimFolders: Loader<Trees> = (scope) => walkTrees(scope, { ...ROOTS.pim, created_from: scope.user });

/** "My files" and the trash. Neither type nor creator tells a Drive folder's tree. */
export const driveFolders: Loader<Trees> = (scope) =>
  walkTrees(scope, [
    { ...ROOTS.myFiles, created_from: scope.user },
    { ...ROOTS.trash, created_from: scope.user },
  ]);

export const ownFolders: Loader<IdSet> = async (scope) =>
  new IdSet([...(await scope.once(pimFolders)).ids.values, ...(await scope.once(driveFolders)).ids.values]);
