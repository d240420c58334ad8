import type { Value } from '#archive';
import type { Shelf } from '../inspect/shelf.js';
import type { Extraction } from './extraction.js';
import { UID_REPLACED } from './findings.js';
import type { Properties } from './properties.js';

/** Gives the items of one sort their UIDs. OX lets two items of a folder share one, and other programs do not. */
export class UniqueUids {
  readonly #owners: Shelf<string>;
  readonly #noun: string;
  readonly #archiveId: string;

  constructor(extraction: Extraction, noun: string) {
    this.#owners = extraction.shelf();
    this.#noun = noun;
    this.#archiveId = extraction.archive.manifest.archiveId;
  }

  /** All entries of one `item`, such as a series and its changed occurrences, get the same UID. */
  add(entry: Properties, stored: Value | undefined, folder: Value | undefined, item: Value | undefined): void {
    const uid = String(stored ?? '')
      .replace(/\p{Cc}/gu, '')
      .trim();
    const key = `${folder} ${uid}`;
    const [owner] = this.#owners.get(key);
    if (owner === undefined) this.#owners.put(key, String(item));
    const isFree = uid !== '' && (owner === undefined || owner === String(item));
    entry.text('uid', isFree ? stored : `${this.#noun}-${item}@${this.#archiveId}`);
    if (isFree || uid === '') return;
    entry.text('x-ox-uid', stored);
    entry.report(UID_REPLACED);
  }
}
