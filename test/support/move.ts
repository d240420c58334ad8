import { Open } from 'unzipper';
import type { ReportItem } from '#archive';
import type { Row, Value } from '../../samples/builder/database-server.js';
import type { Installation } from '../../samples/builder/installation.js';
import type { SchemaVersion } from '../../samples/builder/schema.js';
import { SOURCE_CONTEXT, TARGET_CONTEXT, TARGET_SEQUENCES } from '../../samples/installation/ids.js';
import { type CliOptions, cliJson } from './cli.js';
import { sampleSource, sampleTarget } from './installations.js';
import { type Snapshot, snapshot } from './snapshot.js';
import { tempPath } from './temp-directory.js';

/** Per sort of object: its table, the columns of its ID and its name, and the last ID that a stranger can have. */
const NAMED = {
  folder: ['oxfolder_tree', 'fuid', 'fname', TARGET_SEQUENCES.folder],
  contact: ['prg_contacts', 'intfield01', 'field01', TARGET_SEQUENCES.contact],
  event: ['calendar_event', 'id', 'summary', TARGET_SEQUENCES.event],
  calendarAccount: ['calendar_account', 'id', 'provider', TARGET_SEQUENCES.subscriptions],
  task: ['task', 'id', 'title', TARGET_SEQUENCES.task],
  file: ['infostore_document', 'infostore_id', 'title', TARGET_SEQUENCES.infostore],
  mailAccount: ['user_mail_account', 'id', 'name', TARGET_SEQUENCES.mail_service],
  oauth: ['oauthAccounts', 'id', 'displayName', TARGET_SEQUENCES.oauth],
  fileAccount: ['filestorageAccount', 'account', 'displayName', TARGET_SEQUENCES.fileAccount],
  snippet: ['snippet', 'id', 'displayName', TARGET_SEQUENCES.snippet],
} as const;

export interface MoveChoices {
  readonly version?: SchemaVersion;
  /** Default: `anna`. */
  readonly user?: string;
  readonly exportFlags?: readonly string[];
  /** Changes the installations before the move. */
  readonly prepare?: (source: Installation, target: Installation) => Promise<unknown>;
}

export interface Move extends Copy {
  readonly source: Installation;
  readonly sourceBefore: Snapshot;
  readonly archive: string;
  /** The items of the archive's report.json. */
  readonly report: readonly ReportItem[];
}

export interface Copy {
  /** Its SQL knows the new user as `@user`, and the target context as `@cid`. */
  readonly target: Installation;
  readonly targetBefore: Snapshot;
  /** What `import --json` printed. */
  readonly result: Record<string, unknown>;
  /** The ID of the one new object of this name. */
  id(sort: keyof typeof NAMED, name: string): Promise<number>;
  /** The rows that the import added or changed, by table, without the sequences. */
  newRows(): Promise<Record<string, Row[]>>;
  /** A file of the target context's store. */
  read(location: Value | undefined): Buffer;
}

/** Exports a user of a new sample source and imports them into a new sample target, in different time zones. */
export async function moveUser({ version, user = 'anna', exportFlags = [], prepare }: MoveChoices = {}): Promise<Move> {
  const source = await sampleSource({ version });
  const target = await sampleTarget({ version });
  await prepare?.(source, target);
  const sourceBefore = await snapshot(source);
  const archive = await exportSample(source, user, exportFlags, { TZ: 'Pacific/Kiritimati' });
  const copy = await importSample(target, archive, { TZ: 'Europe/Berlin' });
  const report = JSON.parse(String((await archiveEntries(archive))['report.json'])).items;
  return { ...copy, source, sourceBefore, archive, report };
}

/** Exports a user of SOURCE_CONTEXT, and returns the archive's path. */
export async function exportSample(
  source: Installation,
  user = 'anna',
  flags: readonly string[] = [],
  env?: CliOptions['env'],
): Promise<string> {
  const archive = tempPath('user.zip');
  await cliJson(['export', '--context', SOURCE_CONTEXT, '--user', user, '--output', archive, ...flags], {
    on: source,
    env,
  });
  return archive;
}

/** Imports into TARGET_CONTEXT. */
export async function importSample(target: Installation, archive: string, env?: CliOptions['env']): Promise<Copy> {
  const targetBefore = await snapshot(target, { sequences: false });
  const result = await cliJson(['import', archive, '--context', TARGET_CONTEXT], { on: target, env });
  await target.sql('SET @cid = ?, @user = ?', [TARGET_CONTEXT, result.userId]);
  return {
    target,
    targetBefore,
    result,
    id: (sort, name) => newId(target, sort, name),
    newRows: async () => rowsOnlyIn(await snapshot(target, { sequences: false }), targetBefore),
    read: (location) => target.context(TARGET_CONTEXT).store.read(String(location)),
  };
}

/** The rows of `one` that `other` lacks, by table. */
export function rowsOnlyIn(one: Snapshot, other: Snapshot): Record<string, Row[]> {
  const tables = Object.entries(one.rows).map(([table, rows]) => {
    const known = new Set(other.rows[table]?.map((row) => JSON.stringify(row)));
    return [table, rows.filter((row) => !known.has(JSON.stringify(row)))] as const;
  });
  return Object.fromEntries(tables.filter(([, rows]) => rows.length > 0));
}

/** Every entry of a zip, read without usercopy's own reader. */
export async function archiveEntries(archive: string): Promise<Record<string, Buffer>> {
  const entries: Record<string, Buffer> = {};
  for (const file of (await Open.file(archive)).files) entries[file.path] = await file.buffer();
  return entries;
}

async function newId(target: Installation, sort: keyof typeof NAMED, name: string): Promise<number> {
  const [table, id, label, lastOld] = NAMED[sort];
  const query = 'SELECT DISTINCT ?? FROM ?? WHERE cid = @cid AND ?? > ? AND ?? = BINARY ?';
  const found = await target.values(query, [id, table, id, lastOld, label, name]);
  if (found.length !== 1) throw new Error(`The target has ${found.length} new rows in ${table} named "${name}".`);
  return Number(found[0]);
}
