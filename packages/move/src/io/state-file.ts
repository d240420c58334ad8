import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { syncDirectory } from '#archive/output';
import { clauseOf, FailureError } from '#errors';

export const DRAFT_SUFFIX = '.draft';

async function writeDurably(path: string, content: string): Promise<void> {
  const file = await open(path, 'wx', 0o600);
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

export function unwritable(directory: string, cause: unknown): FailureError {
  const message = `Cannot write a journal to ${directory}: ${clauseOf(cause)}. Name a writable directory with --state-dir.`;
  return new FailureError('journal-unwritable', message, { cause });
}

/** The file appears whole or not at all, and survives a power cut. */
export async function writeStateFile(path: string, content: object): Promise<void> {
  const draft = path + DRAFT_SUFFIX;
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeDurably(draft, `${JSON.stringify(content, null, 2)}\n`);
    await rename(draft, path);
    await syncDirectory(dirname(path));
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => {});
    throw unwritable(dirname(path), cause);
  }
}
