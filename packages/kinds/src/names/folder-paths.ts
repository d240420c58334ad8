import { IdSet, type Scope } from '#model';
import { isSystemFolder, SYSTEM_FOLDER } from '../folders/constants.js';
import { driveFolders, hiddenName } from '../folders/own-folders.js';

/** A broken tree can have a cycle. */
const DEEPEST = 256;

/** What OX shows above the folders that hang from these. */
const ROOT_NAMES = new Map<number, string>([
  [SYSTEM_FOLDER.public, 'Public folders'],
  [SYSTEM_FOLDER.globalAddressBook, 'Global address book'],
  [SYSTEM_FOLDER.userStore, 'Shared files'],
  [SYSTEM_FOLDER.publicFiles, 'Public files'],
]);

interface Folder {
  readonly fname: string;
  readonly parent: number;
  readonly created_from: number;
}

/** Gives each folder's names from the top down, as the user sees them. A parent that is gone shows as `?`. */
export async function folderPaths(scope: Scope, wanted: IdSet): Promise<(id: number) => string[] | undefined> {
  const { hidden } = await scope.once(driveFolders);
  const folders = new Map<number, Folder>();
  for (let level = wanted; level.size > 0; ) {
    const parents: number[] = [];
    await scope.each('oxfolder_tree', { fuid: level }, ['fuid', 'fname', 'parent', 'created_from'], (folder) => {
      folders.set(folder.fuid, folder);
      parents.push(folder.parent);
    });
    level = new IdSet(parents.filter((id) => !isSystemFolder(id) && !folders.has(id)));
  }

  const pathOf = (id: number, depth: number): string[] => {
    const folder = folders.get(id);
    if (isSystemFolder(id)) return [ROOT_NAMES.get(id) ?? []].flat();
    if (!folder || depth > DEEPEST) return ['?'];
    const isOwn = scope.moves(folder.created_from);
    // "My files" is stored under the user's display name.
    if (folder.parent === SYSTEM_FOLDER.userStore && isOwn) return ['My files'];
    if (folder.parent === SYSTEM_FOLDER.private && !isOwn) return ['Shared folders', folder.fname];
    return [...pathOf(folder.parent, depth + 1), hidden.has(id) ? hiddenName(id) : folder.fname];
  };
  return (id) => (folders.has(id) || ROOT_NAMES.has(id) ? pathOf(id, 0) : undefined);
}
