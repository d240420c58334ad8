import { IdSet, type Loader } from '#model';
import { itemFolders, publicFolders } from '../folders/own-folders.js';
import { folderOwner } from '../item-owners.js';

/** A folder that holds a task. */
export interface Place {
  readonly folder: number;
  /** The member who owns the folder, or the admin's stand-in. */
  readonly owner: number;
  readonly isPublic: boolean;
}

const folderEntries: Loader<{ id: number; folder: number; user: number }[]> = async (scope) => {
  const entries: { id: number; folder: number; user: number }[] = [];
  const inFolders = { folder: await scope.once(itemFolders) };
  await scope.each('task_folder', inFolders, ['id', 'folder', 'user'], (entry) => entries.push(entry));
  return entries;
};

export const tasksInFolders: Loader<IdSet> = async (scope) =>
  new IdSet((await scope.once(folderEntries)).map(({ id }) => id));

/** Where each task is, in one folder at most for each member. A delegated task is in a folder of each participant. */
export const placesOfTasks: Loader<Map<number, Place[]>> = async (scope) => {
  const [ownerOf, shared] = [await scope.once(folderOwner), await scope.once(publicFolders)];
  const all = new Map<number, Place[]>();
  for (const { id, folder, user } of await scope.once(folderEntries)) {
    const place = { folder, owner: ownerOf(folder), isPublic: shared.ids.has(folder) };
    const places = all.get(id) ?? [];
    all.set(id, places);
    const former = places.findIndex(({ owner }) => owner === place.owner);
    if (former < 0) places.push(place);
    else if (user === place.owner) places[former] = place;
  }
  for (const places of all.values()) places.sort((one, other) => one.owner - other.owner);
  return all;
};

/** Gives the one who takes the place of an outsider as the author of a task. */
export const taskOwner: Loader<(task: unknown) => number> = async (scope) => {
  const places = await scope.once(placesOfTasks);
  return (task) => places.get(Number(task))?.[0]?.owner ?? scope.user;
};
