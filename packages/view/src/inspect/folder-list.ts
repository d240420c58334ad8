import type { Archive } from '#archive';
import { MODULE, SYSTEM_FOLDER } from '#kinds';
import type { FolderSummary } from '#move';

const MODULE_NAMES = new Map<unknown, string>(Object.entries(MODULE).map(([name, number]) => [number, name]));

/** The folder tree, each folder followed by its descendants. It shows every folder even of a broken tree. */
export async function folderList(archive: Archive): Promise<FolderSummary[]> {
  const folders = new Map<number, Omit<FolderSummary, 'depth'>>();
  for await (const rows of archive.rows('folders', 'oxfolder_tree')) {
    for (const { fuid, parent, fname, module } of rows) {
      // It is stored under the user's display name.
      const name = parent === SYSTEM_FOLDER.userStore ? 'My files' : String(fname ?? '');
      folders.set(Number(fuid), {
        id: Number(fuid),
        parent: Number(parent),
        name,
        module: MODULE_NAMES.get(module) ?? 'other',
      });
    }
  }
  const children = new Map<number, number[]>();
  for (const { id, parent } of folders.values()) {
    if (!children.get(parent)?.push(id)) children.set(parent, [id]);
  }

  const list: FolderSummary[] = [];
  const roots = [...folders.values()].filter(({ parent }) => !folders.has(parent)).map(({ id }) => id);
  const pending = [...roots, ...folders.keys()].reverse().map((id) => ({ id, depth: 0 }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const folder = folders.get(next.id);
    if (!folder) continue;
    folders.delete(next.id);
    list.push({ ...folder, depth: next.depth });
    for (const id of children.get(next.id)?.toReversed() ?? []) pending.push({ id, depth: next.depth + 1 });
  }
  return list;
}
