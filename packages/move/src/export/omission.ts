import { hash } from 'node:crypto';
import type { AbsentBlob, Manifest } from '#archive';
import type { Context } from '#ox';
import type { FoundFile } from './source-rows.js';

/** Decides which content an export leaves out, because the import will find it elsewhere. */
export interface Omission {
  /** Throws if it does not suit this user. */
  admit?(who: Pick<Manifest, 'source' | 'otherMembers'>, context: Context): Promise<void>;
  /** Undefined for a file whose content goes into the archive. */
  of(file: FoundFile, origin: string): Pick<AbsentBlob, 'sha256' | 'base'> | undefined;
}

export function recordedMd5({ row, file }: FoundFile): string {
  return String((file.md5 && row[file.md5]) ?? '').toLowerCase();
}

/** A file counts as unchanged as long as its place, its size and its recorded MD5 are. */
export function originOf(found: FoundFile): string {
  const { store, location, size } = found;
  return hash('sha256', `${store.uri}\n${store.name}\n${location}\n${size}\n${recordedMd5(found)}`).slice(0, 32);
}
