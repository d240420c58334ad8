import type { Row } from '#archive';
import { RefusalError } from '#errors';
import type { Scope } from '#model';
import { CONTEXT_STORE_OWNER, contextStore, type Store, storeOfUser } from '#ox';

/** An account that names no usable store is a difference to report, and no reason to stop. */
export function unlessInconsistent(error: unknown): undefined {
  if (error instanceof RefusalError && error.code === 'installation-inconsistent') return undefined;
  throw error;
}

export interface DriveStores {
  readonly all: readonly Store[];
  of(version: Row): Store | undefined;
}

/** Where OX looks for the content of the copy's Drive files: in the store of the creator of each file's folder. */
export async function driveStores(scope: Scope): Promise<DriveStores> {
  const { context } = scope;
  const byUser = new Map<number, Store | undefined>();
  for (const user of scope.users.values) byUser.set(user, await storeOfUser(context, user).catch(unlessInconsistent));
  const first = byUser.get(scope.user);
  const owners = new Set([...byUser.values()].map((store) => store?.owner));
  if (owners.size === 1 && scope.publicFolders.size === 0) return { all: first ? [first] : [], of: () => first };

  const common = await contextStore(context).catch(unlessInconsistent);
  const files = await context.db
    .selectFrom('infostore as file')
    .innerJoin('oxfolder_tree as folder', (join) =>
      join.onRef('folder.cid', '=', 'file.cid').onRef('fuid', '=', 'file.folder_id'),
    )
    .innerJoin('user', (join) => join.onRef('user.cid', '=', 'file.cid').onRef('user.id', '=', 'folder.created_from'))
    .select(['file.id', 'user.id as creator'])
    .where('file.cid', '=', context.id)
    .where('user.filestore_id', '>', 0)
    .where((is) =>
      is.or([
        is('user.id', 'in', [...scope.users.values]),
        is('user.id', 'in', context.db.selectFrom('user_setting_admin').select('user').where('cid', '=', context.id)),
      ]),
    )
    .execute();
  for (const { creator } of files)
    if (!byUser.has(creator)) byUser.set(creator, await storeOfUser(context, creator).catch(unlessInconsistent));
  const creators = new Map(files.map(({ id, creator }) => [id, creator]));
  const personal = [...byUser.values()].filter((store) => store && store.owner !== CONTEXT_STORE_OWNER);
  return {
    all: [common, ...personal].filter((store) => store !== undefined),
    of({ infostore_id }) {
      const creator = creators.get(Number(infostore_id));
      return creator === undefined ? common : byUser.get(creator);
    },
  };
}
