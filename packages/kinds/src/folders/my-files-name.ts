import type { Renumbered, Target } from '#model';
import { ids } from '../ids.js';
import { NAMED_APART, SYSTEM_FOLDER } from './constants.js';
import { MY_FILES_RENAMED, PUBLIC_RENAMED } from './findings.js';

/**
 * Gives the new "My files" and public top folders free names. OX ignores case but not accents, unlike the column.
 * Of two new folders with one name, the later one gets the number.
 */
export async function giveFreeNames({ context, report }: Target, references: Renumbered): Promise<void> {
  const [first = 0, last = -1] = references.range(ids.folder) ?? [];
  const folders = context.db
    .selectFrom('oxfolder_tree')
    .select(['fuid', 'parent', 'fname'])
    .where('cid', '=', context.id);
  const added = folders.where('parent', 'in', NAMED_APART).where('fuid', '>=', first).where('fuid', '<=', last);
  for (const { fuid, parent, fname } of await added.orderBy('fuid', 'desc').execute()) {
    const siblings = folders.where('parent', '=', parent);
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
    report.add(parent === SYSTEM_FOLDER.userStore ? MY_FILES_RENAMED : PUBLIC_RENAMED, 'oxfolder_tree.fname', {
      object: { name },
    });
  }
}
