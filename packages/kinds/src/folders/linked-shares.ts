// The permissions of outsiders are no rows of the archive: each is a case of its report. With `--link-existing`, the
// import gives those of them anew whose address a user of the target has.
import { type RawBuilder, sql } from 'kysely';
import type { Problem } from '#errors';
import { isId, type Lapse, type Renumbered, recorded, reportedCodes, type Scope, type Target } from '#model';
import type { UserTables } from '#ox';
import { ids } from '../ids.js';
import { isSystemFolder, MODULE, NAVIGATION } from './constants.js';
import { SHARE_LINKED, SHARE_WITH_USER } from './findings.js';
import { folderParents, privateFolders } from './folder-tree.js';
import { bitsOf, levelsOf } from './rights.js';

const ROWS_PER_STATEMENT = 500;

/** By address in lower case, the users of the target who keep the permissions of outsiders. */
export const recordedLinks = recorded<Record<string, number>>('linked', () => ({}));

async function* outsiderShares({ cases }: Target) {
  for await (const batch of cases?.() ?? []) {
    for (const found of batch) {
      const { code, object, party, rights } = found;
      if (code !== SHARE_WITH_USER.code || !isId(object?.id) || !party?.address || !rights) continue;
      yield { found, id: object.id, folder: object.folder, address: party.address.toLowerCase(), rights };
    }
  }
}

/** Finds the outsiders by their primary address. Guests, members and addresses that two users have match nobody. */
export async function findLinkedUsers(target: Target): Promise<void> {
  const { context, arrival, report } = target;
  if (!arrival.choices.linkExisting) return;
  const members = new Set(arrival.team.all.map(({ userId }) => userId));
  const users = context.db
    .selectFrom('user')
    .select(['id', 'mail'])
    .where('cid', '=', context.id)
    .where('guestCreatedBy', '=', 0);
  const holders = new Map<string, number[]>();
  for (const { id, mail } of await users.execute())
    holders.set(mail.toLowerCase(), [...(holders.get(mail.toLowerCase()) ?? []), id]);
  const linked = new Map<string, number>();
  for await (const { found, address } of outsiderShares(target)) {
    const [user, second] = holders.get(address) ?? [];
    if (user === undefined || second !== undefined || members.has(user)) continue;
    linked.set(address, user);
    report.add(SHARE_LINKED, found.subject, { object: found.object, party: found.party, rights: found.rights });
  }
  arrival.record.set(recordedLinks, Object.fromEntries(linked));
}

export async function linkObstacles(target: Target): Promise<Problem[]> {
  const { choices, facts } = target.arrival;
  if (!choices.linkExisting || !facts.get(reportedCodes).has(SHARE_WITH_USER.code) || !target.cases) return [];
  for await (const _ of outsiderShares(target)) return [];
  const message =
    'The archive is from usercopy 0.1, and does not say what each share allowed. For --link-existing, export the user again.';
  return [{ code: 'shares-not-recorded', message }];
}

/** A folder that the user had already keeps its permissions, so only new folders and files get any. */
async function linkedRows(target: Target, references: Renumbered) {
  const { contextId: cid, record, facts, userId } = target.arrival;
  const linked = record.get(recordedLinks);
  const [parents, isPrivate] = [facts.get(folderParents), facts.get(privateFolders)];
  const newId = (space: typeof ids.folder, id: number | undefined) => {
    const [mapped, [first = 0, last = -1] = []] = [references.id(space, id ?? -1), references.range(space)];
    return mapped !== undefined && mapped >= first && mapped <= last ? mapped : undefined;
  };
  const folders = new Map<string, UserTables['oxfolder_permissions']>();
  const files = new Map<string, UserTables['object_permission']>();
  for await (const { found, id, folder, address, rights } of Object.keys(linked).length > 0
    ? outsiderShares(target)
    : []) {
    if (!Object.hasOwn(linked, address)) continue;
    const to = { cid, permission_id: linked[address] as number, group_flag: 0 };
    if (found.subject === 'object_permission') {
      const [object_id, folder_id] = [newId(ids.document, id), references.id(ids.folder, folder ?? -1)];
      if (object_id === undefined || folder_id === undefined) continue;
      const by = references.member(found.member) ?? userId;
      const share = { module: MODULE.drive, folder_id, object_id, created_by: by, shared_by: by, bits: bitsOf(rights) };
      files.set(`${object_id} ${address}`, { ...to, ...share, last_modified: String(Date.now()) });
      continue;
    }
    const grant = (archived: number, levels: ReturnType<typeof levelsOf>, system: number) => {
      const fuid = newId(ids.folder, archived);
      if (fuid !== undefined)
        folders.set(`${fuid} ${address} ${system}`, {
          ...to,
          fuid,
          ...levels,
          system,
          type: 0,
          sharedParentFolder: null,
        });
    };
    const levels = levelsOf(rights);
    grant(id, levels, 0);
    for (
      let above = parents.get(id) ?? 0;
      levels.fp > 0 && !isPrivate.has(id) && !isSystemFolder(above);
      above = parents.get(above) ?? 0
    ) {
      grant(above, NAVIGATION, 1);
    }
  }
  return { oxfolder_permissions: [...folders.values()], object_permission: [...files.values()] };
}

export async function linkShares(target: Target, references: Renumbered): Promise<void> {
  const all = await linkedRows(target, references);
  for (const table of ['oxfolder_permissions', 'object_permission'] as const) {
    for (let start = 0; start < all[table].length; start += ROWS_PER_STATEMENT) {
      await target.context.db
        .insertInto(table)
        .values(all[table].slice(start, start + ROWS_PER_STATEMENT))
        .execute();
    }
  }
}

/** Narrows a selection of a copy's permissions to those that the archive's rows give. */
export function withoutLinked({ team }: Scope): { where?: RawBuilder<unknown> } {
  const linked = Object.values(team.record?.get(recordedLinks) ?? {});
  return linked.length > 0 ? { where: sql`permission_id NOT IN (${sql.join(linked)})` } : {};
}

/** The linked users must have exactly the rights that the cases name. */
export async function auditLinkedShares(target: Target, copy: Scope, references: Renumbered): Promise<Lapse[]> {
  const permission_id = Object.values(target.arrival.record.get(recordedLinks));
  if (permission_id.length === 0) return [];
  const expected = await linkedRows(target, references);
  const [folderColumns, fileColumns] = [
    ['fuid', 'permission_id', 'system', 'fp', 'orp', 'owp', 'odp', 'admin_flag'],
    ['object_id', 'permission_id', 'bits'],
  ] as const;
  const print = (row: Record<string, unknown>, [item, user, ...rest]: readonly string[]) =>
    `${item === 'fuid' ? 'folder' : 'file'} ${row[item as string]} with user ${row[user as string]} (${rest.map((column) => `${column} ${row[column]}`).join(', ')})`;
  const wanted = new Set([
    ...expected.oxfolder_permissions.map((row) => print(row, folderColumns)),
    ...expected.object_permission.map((row) => print(row, fileColumns)),
  ]);
  const extra: string[] = [];
  const see = (share: string) => void (wanted.delete(share) || extra.push(share));
  const isNew = (space: typeof ids.folder, column: string) => {
    const [first = 0, last = -1] = references.range(space) ?? [];
    return { permission_id, where: sql`${sql.id(column)} BETWEEN ${first} AND ${last}` };
  };
  await copy.each('oxfolder_permissions', isNew(ids.folder, 'fuid'), folderColumns, (row) =>
    see(print(row, folderColumns)),
  );
  await copy.each('object_permission', isNew(ids.document, 'object_id'), fileColumns, (row) =>
    see(print(row, fileColumns)),
  );
  const lapse = (fault: string) => (item: string) => ({
    table: 'oxfolder_permissions',
    item,
    message: `the share of ${item} ${fault}`,
  });
  return [...[...wanted].map(lapse('is missing')), ...extra.map(lapse('is not in the archive'))];
}
