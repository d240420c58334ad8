import { access, constants, readdir, readFile, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { codeOf, FailureError, messageOf } from '#errors';
import { DRAFT_SUFFIX, unwritable, writeStateFile } from '../io/state-file.js';
import { JOURNAL_VERSION, type Journal, sealed, sealedJournalSchema, storedJournalSchema } from './journal-format.js';

const SUFFIX = '.journal.json';
/** Writing a journal takes a moment, so a draft of this age has lost its process. */
const OLD_DRAFT_MS = 600_000;

export function stateDirectory(given: string | undefined): string {
  return resolve(given ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'usercopy'));
}

export function journalPath(stateDir: string, { importId }: Pick<Journal, 'importId'>): string {
  return join(stateDir, importId + SUFFIX);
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

export function writeJournal(path: string, journal: Journal): Promise<void> {
  return writeStateFile(path, sealed(journal));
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
  let content: { version?: unknown } | null;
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
  if (!storedJournalSchema.safeParse(content).success) throw damaged('The file is no journal of usercopy.');
  const { data: journal } = sealedJournalSchema.safeParse(content);
  if (!journal) throw damaged('The journal does not match its checksum.');
  return journal;
}

export function dropJournal(path: string): Promise<void> {
  return rm(path, { force: true });
}

/** An import that dies while it writes its journal has written nothing else. */
export async function dropOldDrafts(stateDir: string): Promise<void> {
  const names = await readdir(stateDir).catch(() => []);
  for (const name of names.filter((candidate) => candidate.endsWith(SUFFIX + DRAFT_SUFFIX))) {
    const stats = await stat(join(stateDir, name)).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > OLD_DRAFT_MS) await rm(join(stateDir, name), { force: true });
  }
}
