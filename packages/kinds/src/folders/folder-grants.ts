import type { Row } from '#archive';
import { type Loader, type Scope, STAND_INS } from '#model';
import { type TeamGroups, teamGroups } from '../principals.js';
import { isSystemFolder, LEVEL } from './constants.js';
import { driveFolders, ownFolders, pimFolders, publicFolders } from './own-folders.js';
import { FOLDER_RIGHTS } from './rights.js';

export type Rights = Record<(typeof FOLDER_RIGHTS)[number], number>;

/** A permission as the archive has it. */
export interface Grant extends Rights {
  readonly permission_id: number;
  readonly group_flag: number;
}

export interface FolderGrants {
  /** The member who owns each folder, or the admin's stand-in. */
  readonly owners: ReadonlyMap<number, number>;
  /** By folder, and then by `permission_id`. */
  readonly grants: ReadonlyMap<number, ReadonlyMap<number, Grant>>;
  /** Each folder's parent in the archive. */
  readonly parents: ReadonlyMap<number, number>;
}

const NO_RIGHTS: Rights = { fp: 0, orp: 0, owp: 0, odp: 0, admin_flag: 0 };
const ALL_RIGHTS: Rights = {
  fp: LEVEL.maximum,
  orp: LEVEL.maximum,
  owp: LEVEL.maximum,
  odp: LEVEL.maximum,
  admin_flag: 1,
};

/** OX grants the highest level of any row that applies. */
function highest(rights: readonly (Rights | undefined)[]): Rights {
  const levels = FOLDER_RIGHTS.map((right) => [right, Math.max(0, ...rights.map((each) => each?.[right] ?? 0))]);
  return { ...NO_RIGHTS, ...Object.fromEntries(levels) };
}

/** The principal of a permission in the archive. Undefined for an outsider, and for a group that stays behind. */
export function archivedGrantee(scope: Scope, groups: TeamGroups, { permission_id: id, group_flag }: Row) {
  if (group_flag) return groups.archived(id);
  return scope.moves(id) ? Number(id) : undefined;
}

/** Takes the rows of a folder from the source, and keeps for each member what they may do. */
class Permissions {
  readonly grants = new Map<number, Grant>();
  /** What each member may do in the source, also through groups. */
  readonly #rows: { readonly holders: readonly number[]; readonly rights: Rights }[] = [];

  add(scope: Scope, groups: TeamGroups, row: Rights & { permission_id: number; group_flag: number }): void {
    const { permission_id: id, group_flag } = row;
    const holders = group_flag ? (groups.members.get(id) ?? []) : scope.moves(id) ? [id] : [];
    if (holders.length === 0) return;
    this.#rows.push({ holders, rights: row });
    const archived = archivedGrantee(scope, groups, { permission_id: id, group_flag });
    if (archived !== undefined) this.grant(archived, group_flag, row);
    // One user alone takes no group along, and keeps what a group allowed as a permission of their own.
    else if (!scope.isTeam) this.grant(scope.user, 0, row);
  }

  grant(id: number, group_flag: number, rights: Rights): void {
    this.grants.set(id, { ...highest([this.grants.get(id), rights]), permission_id: id, group_flag });
  }

  rightsOf(member: number): Rights {
    return highest(this.#rows.filter(({ holders }) => holders.includes(member)).map(({ rights }) => rights));
  }

  /** The member who may do most, of whom `preferred` is the first. */
  strongest(preferred: number): number {
    const weight = (member: number) => {
      const { admin_flag, fp, orp } = this.rightsOf(member);
      return admin_flag * 100 + Math.min(orp, LEVEL.allItems) * 10 + Math.min(fp, LEVEL.seeFolder);
    };
    const candidates = new Set(this.#rows.flatMap(({ holders }) => holders.slice(0, 1)));
    return [...candidates].reduce((best, member) => (weight(member) > weight(best) ? member : best), preferred);
  }

  get hasAdmin(): boolean {
    return [...this.grants.values()].some(({ admin_flag }) => admin_flag);
  }

  /** The two groups of everybody become one group, which can have only one row. */
  foldDefaultGroup(): void {
    const usual = this.grants.get(STAND_INS.defaultGroup);
    if (!usual || !this.grants.has(STAND_INS.everybody)) return;
    this.grant(STAND_INS.everybody, 1, usual);
    this.grants.delete(STAND_INS.defaultGroup);
  }
}

/**
 * Who owns each copied folder, and who may use it, once the outsiders are gone. Ask it of the team's scope.
 * OX demands an administrator for each folder, and for a private or default folder that this is its owner.
 */
export const folderGrants: Loader<FolderGrants> = async (scope) => {
  const [pim, drive, shared] = [
    await scope.once(pimFolders),
    await scope.once(driveFolders),
    await scope.once(publicFolders),
  ];
  const groups = await scope.once(teamGroups);
  const fuid = await scope.once(ownFolders);
  const permissions = new Map(Array.from(fuid.values, (id) => [id, new Permissions()]));
  const columns = ['fuid', 'permission_id', 'group_flag', ...FOLDER_RIGHTS] as const;
  await scope.each('oxfolder_permissions', { fuid, system: 0 }, columns, (row) =>
    permissions.get(row.fuid)?.add(scope, groups, row),
  );

  const parents = new Map([...pim.parentOf, ...drive.parentOf, ...shared.parentOf]);
  const creators = new Map([...pim.creatorOf, ...drive.creatorOf, ...shared.creatorOf]);
  const owners = new Map<number, number>();
  const settle = (id: number, parentsOwner: number | undefined) => {
    const [own, creator] = [permissions.get(id) as Permissions, creators.get(id) as number];
    own.foldDefaultGroup();
    if (shared.ids.has(id)) {
      if (!scope.moves(creator) || !own.hasAdmin) own.grant(STAND_INS.admin, 0, ALL_RIGHTS);
      return scope.moves(creator) ? creator : STAND_INS.admin;
    }
    if (parentsOwner === undefined || pim.ids.has(id)) {
      const owner = parentsOwner ?? creator;
      if (!own.grants.get(owner)?.admin_flag) own.grant(owner, 0, ALL_RIGHTS);
      return owner;
    }
    const owner = scope.moves(creator) ? creator : own.strongest(parentsOwner);
    // A folder without any permission is damaged, and hides nobody's data.
    const rights =
      own.grants.size > 0 ? highest([own.rightsOf(owner), { ...NO_RIGHTS, fp: LEVEL.seeFolder }]) : ALL_RIGHTS;
    if (!own.hasAdmin) own.grant(owner, 0, { ...rights, admin_flag: 1 });
    return owner;
  };
  for (const start of fuid.values) {
    const path: number[] = [];
    for (let id = start; !isSystemFolder(id) && !owners.has(id); id = parents.get(id) as number) path.push(id);
    for (const id of path.reverse()) owners.set(id, settle(id, owners.get(parents.get(id) as number)));
  }
  return { owners, parents, grants: new Map([...permissions].map(([id, { grants }]) => [id, grants])) };
};
