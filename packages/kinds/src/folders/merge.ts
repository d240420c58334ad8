import { sql } from 'kysely';
import type { Row } from '#archive';
import { IdSet, type Matching, type Merge } from '#model';
import { comparableName, takeFreeName } from '../free-name.js';
import { ids } from '../ids.js';
import { isSystemFolder, MODULE, PERMISSION_FLAG, SYSTEM_FOLDER, TYPE } from './constants.js';
import { FOLDER_MERGED, FOLDER_RENAMED, MERGED_INTO_SHARE } from './findings.js';

/** Pictures, Documents, Music, Videos and Templates, below "My files". */
const isMediaType = (type: unknown) => Number(type) >= 20 && Number(type) <= 24;

/** What a default folder is the default for. OX expects one of each sort. */
function sortOf({ default_flag, module, type, parent }: Row): string | undefined {
  if (default_flag !== 1) return undefined;
  if (module !== MODULE.drive) return `module ${module}`;
  return isMediaType(type) || isSystemFolder(Number(parent)) ? `Drive type ${type}` : undefined;
}

/** Names must differ within such a place. Directly below the private root, that is within one module. */
const placeOf = (parent: unknown, { module }: Row) =>
  parent === SYSTEM_FOLDER.private ? `${parent} ${module}` : `${parent}`;

/** In the order of their IDs, since OX takes the oldest of two default folders. */
async function all(rows: AsyncIterable<Row>): Promise<Row[]> {
  const list: Row[] = [];
  for await (const row of rows) list.push(row);
  return list.sort((one, other) => Number(one.fuid) - Number(other.fuid));
}

/** Who else may open each of these folders. */
async function sharesOf({ scope }: Matching, folders: readonly Row[]) {
  const shares = new Map<unknown, { noun: string; id: number }[]>();
  const fuid = new IdSet(folders.map((folder) => Number(folder.fuid)));
  const granted = { fuid, system: 0, where: sql`fp > 0 AND permission_id <> ${scope.user}` };
  await scope.each('oxfolder_permissions', granted, ['fuid', 'permission_id', 'group_flag'], (row) => {
    const party = { noun: row.group_flag ? 'group' : 'user', id: row.permission_id };
    shares.set(row.fuid, [...(shares.get(row.fuid) ?? []), party]);
  });
  return shares;
}

/** Pairs each default folder of the archive, and "Collected addresses", with the user's own. */
async function defaultPairs(matching: Matching, archived: readonly Row[], present: readonly Row[]) {
  const pairs = new Map<unknown, Row>();
  const own = present.filter(({ created_from }) => created_from === matching.scope.user);
  for (const sort of new Set(own.map(sortOf))) {
    const [folder, onto] = [archived, own].map((side) => side.find((row) => sortOf(row) === sort));
    if (sort && folder && onto) pairs.set(folder.fuid, onto);
  }
  const [theirs] = await all(matching.archived('user_setting_server'));
  const [ours] = await all(matching.present('user_setting_server'));
  const collected = own.find(({ fuid }) => fuid === ours?.contact_collect_folder);
  const id = theirs?.contact_collect_folder;
  if (collected && id !== undefined && !pairs.has(id) && ![...pairs.values()].includes(collected))
    pairs.set(id, collected);
  return pairs;
}

/**
 * Default folders become the user's own. Another folder joins one of the same name and module, unless that would show
 * its items to somebody else: then it gets a number.
 */
async function matchFolders(matching: Matching): Promise<void> {
  const { scope, report } = matching;
  const [archived, present] = [await all(matching.archived()), await all(matching.present())];
  const shares = await sharesOf(matching, present);
  const pairs = await defaultPairs(matching, archived, present);
  const used = new Set(pairs.values());
  const presentSorts = new Set(present.map(sortOf));
  const [children, siblings] = [new Map<unknown, Row[]>(), new Map<string, Row[]>()];
  for (const row of archived) children.get(row.parent)?.push(row) ?? children.set(row.parent, [row]);
  for (const row of present) {
    const place = placeOf(row.parent, row);
    siblings.get(place)?.push(row) ?? siblings.set(place, [row]);
  }

  const pin = (folder: Row, onto: Row) => {
    used.add(onto);
    matching.pin(ids.folder, Number(folder.fuid), Number(onto.fuid));
    const object = { noun: 'folder', id: folder.fuid, name: String(folder.fname) };
    report.add(FOLDER_MERGED, 'oxfolder_tree', { object, detail: `now ${JSON.stringify(onto.fname)}` });
    for (const party of shares.get(onto.fuid) ?? []) report.add(MERGED_INTO_SHARE, 'oxfolder_tree', { object, party });
  };

  /** `parent` is the folder's parent in the target, if the user has it. `type` is that of the folder above. */
  const place = (folder: Row, parent: number | undefined, type: unknown): Row => {
    const beside = (parent !== undefined && siblings.get(placeOf(parent, folder))) || [];
    const namesake = beside.find(({ fname }) => comparableName(fname) === comparableName(folder.fname));
    const isJoinable = (row: Row) =>
      row.module === folder.module && row.created_from === scope.user && !used.has(row) && !shares.has(row.fuid);
    const onto = pairs.get(folder.fuid) ?? (namesake && isJoinable(namesake) ? namesake : undefined);
    if (onto) {
      pin(folder, onto);
      return onto;
    }
    const values: Row = {};
    const sort = sortOf(folder);
    // A media folder that the user's account lacks is an ordinary one there.
    const isOrdinary = sort && (presentSorts.has(sort) || (isMediaType(folder.type) && parent !== undefined));
    if (isOrdinary) values.default_flag = 0;
    if (folder.module === MODULE.drive && type !== undefined && (isOrdinary || !sort) && folder.type !== type) {
      values.type = type === TYPE.trash || isMediaType(type) ? Number(type) : TYPE.public;
    }
    if (namesake) {
      const taken = new Set(
        [...beside, ...(children.get(folder.parent) ?? [])].map(({ fname }) => comparableName(fname)),
      );
      values.fname = takeFreeName(String(folder.fname), taken);
      beside.push({ ...folder, ...values, created_from: undefined });
      const object = { noun: 'folder', id: folder.fuid, name: String(folder.fname) };
      report.add(FOLDER_RENAMED, 'oxfolder_tree.fname', { object, detail: `now ${JSON.stringify(values.fname)}` });
    }
    if (Object.keys(values).length > 0) matching.change(folder, values);
    return { ...folder, ...values };
  };

  const waiting = archived
    .filter(({ parent }) => isSystemFolder(Number(parent)))
    .map((folder) => ({ folder, type: undefined as unknown }));
  for (const { folder, type } of waiting) {
    const parent = isSystemFolder(Number(folder.parent))
      ? Number(folder.parent)
      : matching.pinned(ids.folder, folder.parent);
    const placed = place(folder, parent, type);
    for (const child of children.get(folder.fuid) ?? []) waiting.push({ folder: child, type: placed.type });
  }
}

export const folderMerge: Merge<'changing_date' | 'subfolder_flag'> = {
  match: matchFolders,
  update: ({ subfolder_flag, permission_flag }, _present, { team }) => ({
    ...(subfolder_flag === 1 && { subfolder_flag }),
    ...(team.all.length > 1 && permission_flag === PERMISSION_FLAG.custom && { permission_flag }),
  }),
  onlyAdds: true,
  async neededFlag({ fuid }, scope, { time, lastId }) {
    const newer = { parent: fuid, where: sql`fuid > ${lastId(ids.folder)} OR changing_date > ${time}` };
    return (await scope.count('oxfolder_tree', newer)) > 0 ? 'subfolder_flag' : undefined;
  },
  stamp: 'changing_date',
};

/** A folder that the user has keeps its permissions. */
export const permissionMerge: Merge<never> = { update: () => ({}) };
