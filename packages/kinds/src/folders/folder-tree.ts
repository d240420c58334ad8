import type { Row } from '#archive';
import type { Fact, Facts, Report } from '#model';
import {
  AUTHOR_REPLACED,
  author,
  carriedKinds,
  context,
  editJsonBlob,
  isJsonObject,
  newId,
  type Rules,
  ref,
  STAND_INS,
  sensitive,
  table,
} from '#model';
import { ids, overtakenMyFiles } from '../ids.js';
import { rename } from '../rename.js';
import {
  isSystemFolder,
  MODULE,
  NAMED_APART,
  PERMISSION_FLAG,
  PUBLIC_ROOTS,
  ROOTS,
  SYSTEM_FOLDER,
  TYPE,
} from './constants.js';
import { CREATOR_STOOD_IN, DEPUTY_MARK, HIDDEN_PARENT } from './findings.js';
import type { FolderGrants } from './folder-grants.js';
import { folderGrants } from './folder-grants.js';
import { folderMerge } from './merge.js';
import { origin } from './origin.js';
import { driveFolders, hiddenName, ownFolders, pimFolders } from './own-folders.js';

/** Each folder's parent. */
export const folderParents: Fact<Map<number, number>> = () => new Map();

/** The private calendars, address books and task folders. */
export const privateFolders: Fact<Set<number>> = () => new Set();

const isRoot = (row: Row, root: Row) => Object.entries(root).every(([column, value]) => row[column] === value);

function isDeputyMark(entry: unknown): boolean {
  return isJsonObject(entry) && entry.type === 'deputy';
}

/** The marks name users of the source context. */
function withoutDeputyMarks(meta: string): string | undefined {
  const edited = editJsonBlob(meta, (entries) => {
    for (const [key, entry] of Object.entries(entries)) {
      const kept =
        Array.isArray(entry) && entry.some(isDeputyMark) ? entry.filter((part) => !isDeputyMark(part)) : undefined;
      if (isDeputyMark(entry) || kept?.length === 0) delete entries[key];
      else if (kept) entries[key] = kept;
    }
  });
  return edited !== meta && edited === btoa('{}') ? undefined : edited;
}

function treeRules(facts: Facts): Rules {
  const parents = facts.get(folderParents);
  const myFiles = new Map<unknown, number>();
  const firstDriveFolder = new Map<unknown, number>();
  const keepLowest = (lowest: Map<unknown, number>, owner: unknown, id: number) =>
    lowest.set(owner, Math.min(id, lowest.get(owner) ?? id));
  // Only the kind `sharing` can give a public folder its permissions.
  const isPublicTop = ({ parent, type }: Row) =>
    facts.get(carriedKinds).has('sharing') && PUBLIC_ROOTS.includes(Number(parent)) && type === TYPE.public;
  return {
    row(row) {
      const id = Number(row.fuid);
      parents.set(id, Number(row.parent));
      if (row.type === TYPE.private) facts.get(privateFolders).add(id);
      if (row.module === MODULE.drive) keepLowest(firstDriveFolder, row.created_from, id);
      if (isRoot(row, ROOTS.myFiles)) keepLowest(myFiles, row.created_from, id);
      if (isSystemFolder(id)) return `it has the ID of OX's system folder ${id}`;
      if (!isSystemFolder(Number(row.parent)) || isPublicTop(row)) return undefined;
      if (row.created_from === STAND_INS.admin) return "it would be the admin's own";
      if (!Object.values(ROOTS).some((root) => isRoot(row, root))) {
        return `it is not a private folder, "My files" or the trash, but hangs below system folder ${row.parent}`;
      }
    },
    end() {
      for (const [owner, id] of myFiles)
        if (id > (firstDriveFolder.get(owner) ?? id)) facts.get(overtakenMyFiles).push(id);
      const rooted = new Set<number>();
      for (const start of parents.keys()) {
        const path = new Set<number>();
        for (let id: number | undefined = start; id !== undefined && !rooted.has(id); id = parents.get(id)) {
          if (path.has(id)) return `folder ${id} is its own ancestor`;
          path.add(id);
        }
        for (const id of path) rooted.add(id);
      }
    },
  };
}

/** Where a team moves, the owner of a folder is not always the same user, nor always its creator. */
function settleOwner(row: Row, { owners, parents }: FolderGrants, report: Report): void {
  const id = Number(row.fuid);
  const owner = owners.get(id);
  const object = { noun: 'folder', id, name: String(row.fname) };
  if (owner === STAND_INS.admin)
    report.add(CREATOR_STOOD_IN, 'oxfolder_tree', { object, party: { noun: 'user', id: Number(row.created_from) } });
  else if (owner !== row.created_from) report.add(AUTHOR_REPLACED, 'oxfolder_tree.created_from', { object });
  Object.assign(row, { created_from: owner, parent: parents.get(id) });
}

export const folderTree = table('oxfolder_tree', {
  about: { noun: 'folder', name: 'fname', item: 'fuid', folder: 'parent' },
  rows: async (scope) => ({ fuid: await scope.once(ownFolders) }),
  shared: true,
  owner: (row) => row.created_from,
  merge: folderMerge,
  key: ['fuid'],
  columns: {
    cid: context(),
    fuid: newId(ids.folder),
    parent: ref(ids.folder, { keep: isSystemFolder }),
    created_from: author(),
    changed_from: author(),
    meta: sensitive(),
    origin,
  },
  personal: ['fname'],
  plain: ['module', 'type', 'creating_date', 'changing_date', 'permission_flag', 'subfolder_flag', 'default_flag'],

  async settle({ scope, report }) {
    const [pim, drive] = [await scope.once(pimFolders), await scope.once(driveFolders)];
    const joined = scope.isJoined ? await scope.once(folderGrants) : undefined;
    const parents = new Set(joined?.parents.values() ?? [...pim.parentOf.values(), ...drive.parentOf.values()]);
    return {
      row(row) {
        const id = Number(row.fuid);
        if (drive.hidden.has(id)) {
          Object.assign(row, { fname: hiddenName(id), meta: undefined });
          report.add(HIDDEN_PARENT, 'oxfolder_tree', { object: { noun: 'folder', id } });
        }
        if (joined) settleOwner(row, joined, report);
        const isShared = (joined?.grants.get(id)?.size ?? 1) > 1;
        row.permission_flag =
          row.type === ROOTS.pim.type && !isShared ? PERMISSION_FLAG.private : PERMISSION_FLAG.custom;
        row.subfolder_flag = Number(parents.has(id));
        const meta = row.meta && withoutDeputyMarks(String(row.meta));
        if (meta !== row.meta)
          report.add(DEPUTY_MARK, 'oxfolder_tree.meta', { object: { noun: 'folder', id, name: String(row.fname) } });
        row.meta = meta;
        return row;
      },
    };
  },
  rules: treeRules,
  // The stored name of "My files" is the user's display name.
  adapt: (row, arrival) =>
    row.parent === SYSTEM_FOLDER.userStore ? rename(row, arrival, { fname: 'displayName' }) : row,
  accept(expected, actual) {
    const numbered = /^(.*) \([1-9]\d*\)$/s.exec(String(actual.fname))?.[1] === expected.fname;
    return NAMED_APART.includes(Number(expected.parent)) && numbered ? { ...expected, fname: actual.fname } : expected;
  },
});
