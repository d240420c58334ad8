import type { Value } from '#archive';
import type { FolderSummary } from '#move';
import type { Layout } from './layout.js';

/**
 * The folder tree as it appears below one directory, such as `Drive`. In a team, each owner has a directory there.
 * A folder gets its path on first use.
 */
export class FolderPlaces {
  readonly #area: string;
  readonly #layout: Layout;
  readonly #folders: ReadonlyMap<number, FolderSummary>;
  readonly #directories = new Map<number, string>();
  readonly #homes = new Map<string, string>();

  /** The tree must have no cycle. */
  constructor(area: string, layout: Layout, folders: ReadonlyMap<number, FolderSummary>) {
    this.#area = area;
    this.#layout = layout;
    this.#folders = folders;
  }

  /** The directory for a folder's content. For anything but a folder, that of the whole area. */
  directory(id: Value | undefined): string {
    const unplaced: FolderSummary[] = [];
    let folder = this.#folders.get(Number(id));
    for (; folder && !this.#directories.has(folder.id); folder = this.#folders.get(folder.parent))
      unplaced.push(folder);
    let path = (folder && this.#directories.get(folder.id)) ?? this.home(unplaced[0]?.owner);
    for (const { id, name } of unplaced.reverse()) {
      path = this.#layout.claimDirectory(path, name);
      this.#directories.set(id, path);
    }
    return path;
  }

  /** The directory for an owner's top folders. */
  home(owner: string | undefined): string {
    if (owner === undefined) return this.#area;
    const path = this.#homes.get(owner) ?? this.#layout.claimDirectory(this.#area, owner);
    this.#homes.set(owner, path);
    return path;
  }

  /** A new path for a file that stands for a whole folder. */
  file(id: Value | undefined, ending: string): string {
    const folder = this.#folders.get(Number(id));
    const directory = folder?.depth ? this.directory(folder.parent) : this.home(folder?.owner);
    return this.#layout.claim(directory, this.name(id) + ending);
  }

  name(id: Value | undefined): string {
    return this.#folders.get(Number(id))?.name ?? 'Without a folder';
  }
}
