import type { Row } from '#archive';
import type { Fact, Facts } from '#model';
import { author, context, editJsonBlob, isJsonObject, newId, type Rules, ref, sensitive, table } from '#model';
import { ids, overtakenMyFiles } from '../ids.js';
import { rename } from '../rename.js';
import { isSystemFolder, MODULE, PERMISSION_FLAG, ROOTS, SYSTEM_FOLDER } from './constants.js';
import { DEPUTY_MARK, HIDDEN_PARENT } from './findings.js';
import { folderMerge } from './merge.js';
import { origin } from './origin.js';
import { driveFolders, hiddenName, ownFolders, pimFolders } from './own-folders.js';

/** Each folder's parent. */
export const folderParents: Fact<Map<number, number>> = () => new Map();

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
  let myFiles = Number.POSITIVE_INFINITY;
  let firstDriveFolder = Number.POSITIVE_INFINITY;
  return {
    row(row) {
      const id = Number(row.fuid);
      parents.set(id, Number(row.parent));
      if (row.module === MODULE.drive) firstDriveFolder = Math.min(firstDriveFolder, id);
      if (isRoot(row, ROOTS.myFiles)) myFiles = Math.min(myFiles, id);
      if (isSystemFolder(id)) return `it has the ID of OX's system folder ${id}`;
      if (isSystemFolder(Number(row.parent)) && !Object.values(ROOTS).some((root) => isRoot(row, root))) {
        return `it is not a private folder, "My files" or the trash, but hangs below system folder ${row.parent}`;
      }
    },
    end() {
      if (myFiles > firstDriveFolder && parents.has(myFiles)) facts.get(overtakenMyFiles).id = myFiles;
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

export const folderTree = table('oxfolder_tree', {
  about: { noun: 'folder', name: 'fname', item: 'fuid', folder: 'parent' },
  rows: async (scope) => ({ fuid: await scope.once(ownFolders) }),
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
    const parents = new Set([...pim.parentOf.values(), ...drive.parentOf.values()]);
    return {
      row(row) {
        const id = Number(row.fuid);
        if (drive.hidden.has(id)) {
          Object.assign(row, { fname: hiddenName(id), meta: undefined });
          report.add(HIDDEN_PARENT, 'oxfolder_tree', { object: { noun: 'folder', id } });
        }
        row.permission_flag = row.type === ROOTS.pim.type ? PERMISSION_FLAG.private : PERMISSION_FLAG.custom;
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
    return expected.parent === SYSTEM_FOLDER.userStore && numbered ? { ...expected, fname: actual.fname } : expected;
  },
});
