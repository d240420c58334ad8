import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import type { FileState } from '../filestore.js';
import type { Bucket } from './client.js';
import { objectState } from './object-state.js';

/** A page of a listing costs less than this many HEAD requests. */
const FILES_PER_PAGE = 100;
/** At a thousand keys each, about 10 MB. */
const MOST_PAGES = 100;

/**
 * Learns sizes from the listing of a prefix, which spares one request per file. A context's store may hold mostly
 * other people's files, so the listing goes on only in step with the number of files that are asked for.
 */
export class ListedSizes {
  readonly #bucket: Bucket;
  readonly #prefix: string;
  readonly #sizes = new Map<string, FileState>();
  #asked = 0;
  #pages = 0;
  #token: string | undefined;
  #ended = false;

  constructor(bucket: Bucket, prefix: string) {
    this.#bucket = bucket;
    this.#prefix = prefix;
  }

  /** Lists as much further as `count` more files are worth. */
  async expect(count: number, signal?: AbortSignal): Promise<void> {
    this.#asked += count;
    while (!this.#ended && this.#pages < Math.min(MOST_PAGES, Math.floor(this.#asked / FILES_PER_PAGE))) {
      this.#pages++;
      // Whatever is wrong, the requests for single files will either explain it or do without the listing.
      await this.#listPage(signal).catch(() => (this.#ended = true));
    }
  }

  /** Answers once for each key. Undefined does not mean that there is no such object. */
  take(key: string): FileState | undefined {
    const size = this.#sizes.get(key);
    this.#sizes.delete(key);
    return size;
  }

  async #listPage(abortSignal?: AbortSignal): Promise<void> {
    const { client, name } = this.#bucket;
    const command = new ListObjectsV2Command({ Bucket: name, Prefix: this.#prefix, ContinuationToken: this.#token });
    const { Contents = [], NextContinuationToken } = await client.send(command, { abortSignal });
    for (const { Key, Size, ETag } of Contents) {
      // A copy, since a slice would keep its whole page in memory.
      if (Key !== undefined && Size !== undefined)
        this.#sizes.set(Buffer.from(Key).toString(), objectState(Size, ETag));
    }
    this.#token = NextContinuationToken;
    this.#ended ||= !NextContinuationToken;
  }
}
