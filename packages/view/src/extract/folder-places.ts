import type { Value } from '#archive';
import type { FolderSummary } from '#move';
import type { Layout } from './layout.js';

/** The user's folder tree as it appears below one directory, such as `Drive`. A folder gets its path on first use. */
export class FolderPlaces {
  readonly #area: string;
  readonly #layout: Layout;
  readonly #folders: ReadonlyMap<number, FolderSummary>;
  readonly #directories = new Map<number, string>();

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
    let path = (folder && this.#directories.get(folder.id)) ?? this.#area;
    for (const { id, name } of unplaced.reverse()) {
      path = this.#layout.claimDirectory(path, name);
      this.#directories.set(id, path);
    }
    return path;
  }

  /** A new path for a file that stands for a whole folder. */
  file(id: Value | undefined, ending: string): string {
    const folder = this.#folders.get(Number(id));
    return this.#layout.claim(this.directory(folder?.parent), this.name(id) + ending);
  }

  name(id: Value | undefined): string {
    return this.#folders.get(Number(id))?.name ?? 'Without a folder';
  }
}
