import { access, constants, mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { syncDirectory } from '#archive/output';
import { clauseOf, codeOf, FailureError, messageOf } from '#errors';
import { JOURNAL_VERSION, type Journal, sealed, sealedJournalSchema, storedJournalSchema } from './journal-format.js';

const SUFFIX = '.journal.json';
const DRAFT_SUFFIX = '.draft';
/** Writing a journal takes a moment, so a draft of this age has lost its process. */
const OLD_DRAFT_MS = 600_000;

export function stateDirectory(given: string | undefined): string {
  return resolve(given ?? join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'usercopy'));
}

export function journalPath(stateDir: string, { importId }: Pick<Journal, 'importId'>): string {
  return join(stateDir, importId + SUFFIX);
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
  const draft = path + DRAFT_SUFFIX;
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
