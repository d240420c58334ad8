import type { Renumbered, Target } from '#model';
import { ids } from '../ids.js';
import { SYSTEM_FOLDER } from './constants.js';
import { MY_FILES_RENAMED } from './findings.js';

/** Names below the user store are unique in a context. OX ignores case but not accents, unlike the column. */
export async function giveMyFilesFreeName({ context, arrival, report }: Target, references: Renumbered): Promise<void> {
  const siblings = context.db
    .selectFrom('oxfolder_tree')
    .select(['fuid', 'fname'])
    .where('cid', '=', context.id)
    .where('parent', '=', SYSTEM_FOLDER.userStore);
  const [first = 0] = references.range(ids.folder) ?? [];
  const added = siblings.where('created_from', '=', arrival.userId).where('fuid', '>=', first);
  for (const { fuid, fname } of await added.execute()) {
    const isTaken = async (name: string) => {
      const alike = await siblings.where('fname', '=', name).where('fuid', '<>', fuid).execute();
      return alike.some((other) => other.fname.toLowerCase() === name.toLowerCase());
    };
    let name = fname;
    for (let number = 1; await isTaken(name); number++) name = `${fname} (${number})`;
    if (name === fname) continue;
    await context.db
      .updateTable('oxfolder_tree')
      .set({ fname: name })
      .where('cid', '=', context.id)
      .where('fuid', '=', fuid)
      .execute();
    report.add(MY_FILES_RENAMED, 'oxfolder_tree.fname', { object: { name } });
  }
}
