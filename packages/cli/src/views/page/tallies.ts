import type { Item } from '#view';
import { formatBytes } from '../../output/format.js';
import { harmless } from '../../output/terminal.js';
import { itemRemarks } from '../items.js';
import type { PageItem } from './page-data.js';

export interface Amount {
  count: number;
  bytes: number;
}

export interface ItemType extends Amount {
  readonly index: number;
  readonly kind: string;
  readonly noun: string;
}

/** Counts the items as they pass on their way into the page. */
export class Tallies {
  readonly #types = new Map<string, ItemType>();
  readonly #folders = new Map<number, Amount>();

  add(item: Item): PageItem {
    const { kind, noun, name, folder = 0, date = '', bytes, id = '' } = item;
    const type = this.#types.get(`${kind}/${noun}`) ?? { index: this.#types.size, kind, noun, count: 0, bytes: 0 };
    const inFolder = this.inFolder(folder);
    this.#types.set(`${kind}/${noun}`, type);
    this.#folders.set(folder, inFolder);
    for (const amount of [type, inFolder]) {
      amount.count++;
      amount.bytes += bytes ?? 0;
    }
    const size = bytes === undefined ? '' : formatBytes(bytes);
    return [type.index, harmless(name), folder, harmless(itemRemarks(item).join('  ·  ')), date, bytes ?? -1, size, id];
  }

  get types(): ItemType[] {
    return [...this.#types.values()];
  }

  /** Without its subfolders. */
  inFolder(id: number): Amount {
    return this.#folders.get(id) ?? { count: 0, bytes: 0 };
  }
}
