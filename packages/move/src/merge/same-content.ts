import type { Archive, ArchivedBlob } from '#archive';
import { UsercopyError } from '#errors';
import { type Context, storeOfUser } from '#ox';
import { openStore } from '../stores/open-store.js';
import { digestOf, fileDigest } from '../verify/side.js';

/** The digest of a file in the user's Drive store, or undefined if the store does not have it. */
export async function digestInDrive(context: Context, userId: number, location: string, signal?: AbortSignal) {
  const filestore = await openStore(context, await storeOfUser(context, userId));
  return digestOf(filestore.read(location, signal)).catch((error) => {
    if (error instanceof UsercopyError && ['file-missing', 'location-outside-filestore'].includes(error.code))
      return undefined;
    throw error;
  });
}

/** Compares blobs with the files that a user has. It reads each once, so that the transaction can ask again at no cost. */
export class SameContent {
  /** The user's files that stand in for blobs of the archive, and their digests. */
  readonly found = new Map<string, string>();
  readonly #archive: Archive;
  readonly #digestOfFile: (location: string) => Promise<string | undefined>;
  readonly #digests = new Map<number | string, string | undefined>();
  #blobs: ArchivedBlob[] | undefined;

  constructor(archive: Archive, context: Context, userId: number, signal: AbortSignal | undefined) {
    this.#archive = archive;
    this.#digestOfFile = (location) => digestInDrive(context, userId, location, signal);
  }

  async compare(blob: number, location: string): Promise<boolean> {
    if (!this.#digests.has(blob)) this.#digests.set(blob, await this.#digestOfBlob(blob));
    if (!this.#digests.has(location)) this.#digests.set(location, await this.#digestOfFile(location));
    const digest = this.#digests.get(blob);
    if (digest === undefined || digest !== this.#digests.get(location)) return false;
    this.found.set(location, digest);
    return true;
  }

  async #digestOfBlob(number: number): Promise<string | undefined> {
    if (!this.#blobs) {
      this.#blobs = [];
      for await (const blob of this.#archive.blobs()) this.#blobs.push(blob);
    }
    const blob = this.#blobs[number];
    return blob && (blob.sha256 ? fileDigest(blob.size, blob.sha256) : digestOf(blob.open()));
  }
}
