// Files that wait for their user are recorded in the state directory, in waiting/KEY/: the journal of the run that
// wrote them, and a list of what each one holds. The run's claim stays open for as long as they wait.

import { hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, open, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import * as z from 'zod/mini';
import { type Manifest, membersOf } from '#archive';
import { syncDirectory } from '#archive/output';
import { clauseOf, codeOf, FailureError } from '#errors';
import { dropJournal, journalPath, listJournals } from '../cleanup/journal.js';
import type { Journal } from '../cleanup/journal-format.js';

const LIST_SUFFIX = '.files.ndjson';
const MKDIR_ATTEMPTS = 5;
const WRITE_BLOCK = 64 * 1024;

const count = z.int().check(z.nonnegative());
const digest = z.string().check(z.regex(/^(?:[0-9a-f]{32}){1,2}$/));
/** A file that was copied from store to store has no SHA-256, and one from an archive of format 1 has no origin. */
const waitingFileSchema = z.object({
  number: count,
  size: count,
  origin: z.optional(digest),
  sha256: z.optional(digest),
});

export type WaitingFile = z.infer<typeof waitingFileSchema>;

/** The member who stands for a team, in whatever order its members were named. */
export function lowestMember(manifest: Manifest): number {
  return membersOf(manifest).reduce((lowest, { userId }) => Math.min(lowest, userId), manifest.source.userId);
}

/** Names the move of one original or team into one context. A redacted archive is of nobody whose files could wait. */
export function moveKey(manifest: Manifest, targetContext: number): string {
  const { source, redacted } = manifest;
  const [{ installation, contextId }, userId] = [source, lowestMember(manifest)];
  if (redacted) return 'redacted';
  return `${contextId}-${userId}-to-${targetContext}-${hash('sha256', installation).slice(0, 12)}`;
}

const waitingRoot = (stateDir: string) => join(stateDir, 'waiting');
const listPath = (directory: string, importId: string) => join(directory, importId + LIST_SUFFIX);

async function namesIn(directory: string): Promise<string[]> {
  try {
    return (await readdir(directory)).sort();
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT' || codeOf(cause) === 'ENOTDIR') return [];
    throw new FailureError('journal-unreadable', `Cannot read the state directory ${directory}: ${clauseOf(cause)}.`, {
      cause,
    });
  }
}

/** The paths of the journals whose files wait: those of one move, or of all. */
export async function listWaiting(stateDir: string, key?: string): Promise<string[]> {
  const root = waitingRoot(stateDir);
  const paths: string[] = [];
  for (const directory of key ? [key] : await namesIn(root)) {
    if ((await namesIn(join(root, directory))).length > 0) paths.push(...(await listJournals(join(root, directory))));
  }
  return paths;
}

/** The end of another move removes the directories that it leaves empty, possibly just after we have made them. */
async function createList(directory: string, importId: string) {
  for (let attempt = 1; ; attempt++) {
    try {
      await mkdir(directory, { recursive: true, mode: 0o700 });
      return await open(listPath(directory, importId), 'wx', 0o600);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || attempt === MKDIR_ATTEMPTS) throw error;
    }
  }
}

/** Moves a run's journal from the pending ones to the waiting ones. That one rename decides what a crash leaves. */
export async function recordWaiting(
  stateDir: string,
  key: string,
  journal: Journal,
  files: AsyncIterable<WaitingFile>,
): Promise<void> {
  const directory = join(waitingRoot(stateDir), key);
  const path = journalPath(directory, journal);
  try {
    const list = await createList(directory, journal.importId);
    try {
      let text = '';
      for await (const file of files) {
        text += `${JSON.stringify(file)}\n`;
        if (text.length < WRITE_BLOCK) continue;
        await list.writeFile(text);
        text = '';
      }
      await list.writeFile(text);
      await list.sync();
    } finally {
      await list.close();
    }
    await rename(journalPath(stateDir, journal), path);
    for (const changed of [directory, dirname(directory), stateDir]) await syncDirectory(changed);
  } catch (cause) {
    await dropWaiting(path, journal).catch(() => {});
    const message = `Cannot record the waiting files in ${directory}: ${clauseOf(cause)}. Name a writable directory with --state-dir.`;
    throw new FailureError('journal-unwritable', message, { cause });
  }
}

/** What the list beside a waiting journal says. Files that a damaged list does not name are as good as not there. */
export async function* readWaitingFiles(path: string, { importId }: Journal): AsyncGenerator<WaitingFile> {
  try {
    for await (const line of createInterface(createReadStream(listPath(dirname(path), importId)))) {
      yield waitingFileSchema.parse(JSON.parse(line));
    }
  } catch {
    // The import writes them again, or names the archive that has them.
  }
}

async function dropList(directory: string, importId: string): Promise<void> {
  await rm(listPath(directory, importId), { force: true });
  // Both stay if they hold anything else.
  await rmdir(directory)
    .then(() => rmdir(dirname(directory)))
    .catch(() => {});
}

export async function dropWaiting(path: string, { importId }: Journal): Promise<void> {
  await dropJournal(path);
  await dropList(dirname(path), importId);
}

/** A crash can leave a list whose journal is gone. */
export async function dropStrayLists(stateDir: string): Promise<void> {
  for (const key of await namesIn(waitingRoot(stateDir))) {
    const directory = join(waitingRoot(stateDir), key);
    const lists = (await namesIn(directory)).filter((name) => name.endsWith(LIST_SUFFIX));
    // A journal moves from the first place to the second, so it cannot slip between the two readings.
    const journals = [...(await listJournals(stateDir)), ...(await listWaiting(stateDir, key))];
    for (const importId of lists.map((name) => name.slice(0, -LIST_SUFFIX.length))) {
      if (!journals.some((path) => path.includes(importId))) await dropList(directory, importId);
    }
  }
}
