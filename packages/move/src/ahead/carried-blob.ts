import type { Archive, ArchivedBlob } from '#archive';
import type { Comparison, FileState, Place } from '#filestore';

/** A file in the source's store, which an import copies from there. */
export interface Original extends Place {
  /** What OX has recorded, or nothing. */
  readonly md5: string;
  /** The copy at this location has been read back, and is equal. */
  onCompared(location: string, comparison: Comparison): void;
  /** A file that was copied ahead stands for it. It may have been compared just before. */
  onWaiting(location: string, state: FileState): void;
}

/** In the archive of a `copy`, a blob without content has its original instead. */
export interface CarriedBlob extends ArchivedBlob {
  readonly original?: Original | undefined;
}

export function blobsOf(archive: Archive): AsyncIterable<CarriedBlob> {
  return archive.blobs();
}
