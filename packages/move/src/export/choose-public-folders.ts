import { RefusalError } from '#errors';
import { isSystemFolder, SYSTEM_FOLDER } from '#kinds';
import type { Context } from '#ox';
import type { MemberChoice } from '../options.js';

const ROOTS: readonly number[] = [SYSTEM_FOLDER.public, SYSTEM_FOLDER.publicFiles];

function folders({ db, id: cid }: Context) {
  return db.selectFrom('oxfolder_tree').select(['fuid', 'parent']).where('cid', '=', cid);
}

/** The folders above one, up to and including the first system folder. */
async function ancestorsOf(context: Context, id: number): Promise<number[]> {
  const line = [id];
  for (let folder = id; !isSystemFolder(folder); ) {
    const row = await folders(context).where('fuid', '=', folder).executeTakeFirst();
    if (!row || line.includes(row.parent)) break;
    folder = row.parent;
    line.push(folder);
  }
  return line.slice(1);
}

/** The top folders of the chosen public trees. A folder below another chosen one comes with that one. */
export async function choosePublicFolders(context: Context, { publicFolders = [] }: MemberChoice): Promise<number[]> {
  const chosen = new Map<number, number[]>();
  for (const id of publicFolders) {
    if (id === 'all') {
      for (const { fuid } of await folders(context).where('parent', 'in', ROOTS).execute())
        if (!isSystemFolder(fuid)) chosen.set(fuid, []);
      continue;
    }
    const ancestors = Number.isSafeInteger(id) ? await ancestorsOf(context, id) : [];
    if (!ROOTS.includes(ancestors.at(-1) ?? 0)) {
      throw new RefusalError(
        'no-such-public-folder',
        `Context ${context.id} has no folder ${id} below "Public folders" or "Public files". Give --public-folder the ID of one, or all.`,
      );
    }
    chosen.set(id, ancestors);
  }
  const tops = [...chosen].filter(([, ancestors]) => !ancestors.some((above) => chosen.has(above)));
  return tops.map(([id]) => id).sort((one, other) => one - other);
}
