import { type Archive, isJoined, type Manifest, membersOf, type Row } from '#archive';
import { MODULE, SYSTEM_FOLDER } from '#kinds';
import type { FolderSummary } from '#move';

const MODULE_NAMES = new Map<unknown, string>(Object.entries(MODULE).map(([name, number]) => [number, name]));

const PUBLIC_ROOTS: readonly unknown[] = [SYSTEM_FOLDER.public, SYSTEM_FOLDER.publicFiles];

/** Returns a function that names whose tree starts at a folder. One user's own folders need no such name. */
function treeOwners(manifest: Manifest): (top: Row) => string | undefined {
  if (!isJoined(manifest)) return () => undefined;
  const logins = new Map<unknown, string>(membersOf(manifest).map(({ userId, login }) => [userId, login]));
  return ({ parent, created_from }) => (PUBLIC_ROOTS.includes(parent) ? 'Public folders' : logins.get(created_from));
}

/** The folder tree, each folder followed by its descendants. It shows every folder even of a broken tree. */
export async function folderList(archive: Archive): Promise<FolderSummary[]> {
  const folders = new Map<number, Omit<FolderSummary, 'depth'>>();
  const ownerOf = treeOwners(archive.manifest);
  const owners = new Map<number, string | undefined>();
  for await (const rows of archive.rows('folders', 'oxfolder_tree')) {
    for (const row of rows) {
      const { fuid, parent, fname, module } = row;
      owners.set(Number(fuid), ownerOf(row));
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
  roots.sort((a, b) => (owners.get(a) ?? '').localeCompare(owners.get(b) ?? '', 'en'));
  const pending = [...roots, ...folders.keys()].reverse().map((id) => ({ id, depth: 0, owner: owners.get(id) }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const folder = folders.get(next.id);
    if (!folder) continue;
    folders.delete(next.id);
    const { depth, owner } = next;
    list.push({ ...folder, depth, ...(owner !== undefined && { owner }) });
    for (const id of children.get(next.id)?.toReversed() ?? []) pending.push({ id, depth: depth + 1, owner });
  }
  return list;
}
