import { stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileOutput, streamOutput } from '#archive/output';
import { UsageError } from '#errors';
import { isObjectUrl } from '#move';

/** Writes as an archive is written: a file is private, and appears under its name only when complete. */
export async function writePage(
  target: string | Writable,
  text: AsyncIterable<string>,
  { force, signal }: { readonly force: boolean; readonly signal: AbortSignal },
): Promise<void> {
  const output = typeof target === 'string' ? await fileOutput(target, force, signal) : streamOutput(target, signal);
  try {
    await pipeline(text, output.stream, { signal });
    await output.commit();
  } catch (error) {
    await output.discard();
    throw error;
  }
}

export async function checkPagePath(page: string, archive: string): Promise<void> {
  if (isObjectUrl(page)) throw new UsageError('invalid-value', `--html takes a path or -, not "${page}".`);
  const [one, other] = await Promise.all([page, archive].map((path) => stat(path).catch(() => undefined)));
  if (one?.isFile() && one.dev === other?.dev && one.ino === other.ino) {
    throw new UsageError('same-file', `The page ${page} would replace the archive itself. Choose another name.`);
  }
}
