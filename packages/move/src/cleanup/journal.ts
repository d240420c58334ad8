import { hash } from 'node:crypto';
import { access, constants, mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod/mini';
import { syncDirectory } from '#archive/output';
import { clauseOf, codeOf, FailureError, messageOf } from '#errors';

export const JOURNAL_FORMAT = 'usercopy-journal';
export const JOURNAL_VERSION = 1;
const SUFFIX = '.journal.json';

const number = z.int().check(z.nonnegative());

export const journalSchema = z.object({
  format: z.literal(JOURNAL_FORMAT),
  version: z.literal(JOURNAL_VERSION),
  importId: z.uuid(),
  startedAt: z.string(),
  host: z.string(),
  pid: number,
  installation: z.string(),
  contextId: number,
  userId: number,
  login: z.string(),
  /** The filestore that `filestore2user` is to name. */
  personalFilestoreId: z.optional(number),
  /** With a file's number, the seed gives its location. */
  seed: z.string().check(z.regex(/^[0-9a-f]{32}$/)),
  stores: z.array(
    z.object({
      uri: z.string(),
      name: z.string(),
      /** Where the store was from the importing host, overrides included. */
      resolved: z.string(),
      existed: z.boolean(),
      /** The numbers of its files, as ranges from first to last. */
      files: z.array(z.tuple([number, number])),
    }),
  ),
});

/** What an import is about to write outside its transaction. */
export type Journal = z.infer<typeof journalSchema>;

export function stateDirectory(given: string | undefined): string {
  return resolve(given ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'usercopy'));
}

export function journalPath(stateDir: string, { importId }: Pick<Journal, 'importId'>): string {
  return join(stateDir, importId + SUFFIX);
}

/**
 * Covers what decides which files are removed: with one wrong digit in the user ID, a committed import would lose its
 * files. `installation` and `resolved` are left out, since an administrator corrects them after a move.
 */
function checksumOf({ importId, contextId, userId, personalFilestoreId, seed, stores }: Journal): string {
  const places = stores.map(({ uri, name, existed, files }) => [uri, name, existed, files]);
  return hash('sha256', JSON.stringify([importId, contextId, userId, personalFilestoreId ?? null, seed, places]));
}

/** A journal as it is kept outside the process. */
export const sealedJournalSchema = z
  .extend(journalSchema, { checksum: z.string() })
  .check(z.refine((journal) => journal.checksum === checksumOf(journal), 'The journal does not match its checksum.'));

export function sealed(journal: Journal): z.infer<typeof sealedJournalSchema> {
  return { ...journal, checksum: checksumOf(journal) };
}

async function writeDurably(path: string, content: string): Promise<void> {
  const file = await open(path, 'wx', 0o600);
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

function unwritable(directory: string, cause: unknown): FailureError {
  const message = `Cannot write a journal to ${directory}: ${clauseOf(cause)}. Name a writable directory with --state-dir.`;
  return new FailureError('journal-unwritable', message, { cause });
}

/** Throws unless the directory, or else the nearest one above it, can be written to. It creates nothing. */
export async function checkStateDirectory(stateDir: string, nearest = stateDir): Promise<void> {
  try {
    await access(`${nearest}/`, constants.W_OK | constants.X_OK);
  } catch (cause) {
    if (codeOf(cause) !== 'ENOENT' || nearest === dirname(nearest)) throw unwritable(stateDir, cause);
    await checkStateDirectory(stateDir, dirname(nearest));
  }
}

/** The journal appears whole or not at all, and survives a power cut. */
export async function writeJournal(path: string, journal: Journal): Promise<void> {
  const draft = `${path}.draft`;
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeDurably(draft, `${JSON.stringify(sealed(journal), null, 2)}\n`);
    await rename(draft, path);
    await syncDirectory(dirname(path));
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => {});
    throw unwritable(dirname(path), cause);
  }
}

export async function listJournals(stateDir: string): Promise<string[]> {
  try {
    return (await readdir(stateDir))
      .filter((name) => name.endsWith(SUFFIX))
      .sort()
      .map((name) => join(stateDir, name));
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return [];
    throw new FailureError('journal-unreadable', `Cannot read the state directory ${stateDir}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

function damaged(reason: string, cause?: unknown): FailureError {
  const next = 'Nothing was removed. Repair it, or delete it and let files of that import stay unused in the store.';
  return new FailureError('journal-unreadable', `${reason.replace(/\.?$/, '.')} ${next}`, { cause });
}

/** Undefined if its import has ended in the meantime. */
export async function readJournal(path: string): Promise<Journal | undefined> {
  let content: { version?: unknown; checksum?: unknown } | null;
  try {
    // The decoder drops the byte-order mark that an editor may have added.
    content = JSON.parse(new TextDecoder().decode(await readFile(path)));
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return undefined;
    throw damaged(`The journal cannot be read: ${messageOf(cause)}`, cause);
  }
  if (Number(content?.version) > JOURNAL_VERSION) {
    const message = `The journal has version ${content?.version}. Clean up with the newer usercopy that wrote it.`;
    throw new FailureError('journal-unreadable', message);
  }
  const { data: journal } = journalSchema.safeParse(content);
  if (!journal) throw damaged('The file is no journal of usercopy.');
  if (content?.checksum !== checksumOf(journal)) throw damaged('The journal does not match its checksum.');
  return journal;
}

export function dropJournal(path: string): Promise<void> {
  return rm(path, { force: true });
}
