import type { Kysely } from 'kysely';
import { UsercopyError } from '#errors';
import type { ContextRecord } from './configdb.js';
import { Connection } from './connection.js';
import type { Context } from './context.js';
import { isDatabaseError } from './database-error.js';
import type { UserTables } from './tables.generated.js';

/** A file that a row names. If it is there, the filestore is the one that OX uses. */
export interface Witness {
  readonly contextId: number;
  readonly storeName: string;
  readonly location: string;
}

/** Some of the files that rows name in one or more stores, asked for only as far as they are needed. */
export type Sample = AsyncIterable<readonly Witness[]>;

type Database = Kysely<UserTables>;
type Holder = Pick<ContextRecord, 'cid' | 'filestore_id' | 'filestore_name'>;

/** Old stores have lost files. So a sample takes this many from both ends of each table. */
const FILES_PER_END = 16;
const ENDS = ['asc', 'desc'] as const;
const MOST_NEIGHBOURS = 5;
const MOST_SCHEMAS = 5;
const CANDIDATES = 2000;
const SNIPPET_IN_FILESTORE = 1;
const NOBODY = 0;

/** A table that the schema lacks, or that we may not read, names no file. Other checks say whether that matters. */
function noneIfAbsent(error: unknown): never[] {
  const codes = ['ER_NO_SUCH_TABLE', 'ER_BAD_FIELD_ERROR', 'ER_TABLEACCESS_DENIED_ERROR'];
  if (codes.some((code) => isDatabaseError(error, code))) return [];
  throw error;
}

/** Content lies in the store of whoever created the file's folder. */
function driveFiles(db: Database, cid: number, except: readonly number[], end: 'asc' | 'desc') {
  return db
    .selectFrom('infostore_document as d')
    .innerJoin('infostore as i', (join) => join.onRef('i.cid', '=', 'd.cid').onRef('i.id', '=', 'd.infostore_id'))
    .innerJoin('oxfolder_tree as f', (join) => join.onRef('f.cid', '=', 'i.cid').onRef('f.fuid', '=', 'i.folder_id'))
    .innerJoin('user as u', (join) => join.onRef('u.cid', '=', 'f.cid').onRef('u.id', '=', 'f.created_from'))
    .select(['d.file_store_location as location', 'u.filestore_name as storeName'])
    .where('d.cid', '=', cid)
    .where('d.file_store_location', '<>', '')
    .where('u.id', 'not in', except)
    .orderBy('d.infostore_id', end)
    .limit(FILES_PER_END);
}

async function* inContextStore(db: Database, { cid, filestore_name }: Holder, except: readonly number[]): Sample {
  const queries = [
    ...ENDS.map((end) => driveFiles(db, cid, except, end).where('u.filestore_id', '=', 0)),
    ...ENDS.map((end) =>
      db
        .selectFrom('prg_attachment')
        .select('file_id as location')
        .where('cid', '=', cid)
        .where('created_by', 'not in', except)
        .orderBy('id', end)
        .limit(FILES_PER_END),
    ),
    db
      .selectFrom('snippet')
      .select('refId as location')
      .where('cid', '=', cid)
      .where('refType', '=', SNIPPET_IN_FILESTORE)
      .where('user', 'not in', except)
      .limit(FILES_PER_END),
    db
      .selectFrom('prg_contacts')
      .select('vCardId as location')
      .where('cid', '=', cid)
      .where('vCardId', '<>', '')
      .where('created_from', 'not in', except)
      .limit(FILES_PER_END),
  ];
  for (const query of queries) {
    const rows = await query.execute().catch(noneIfAbsent);
    yield rows.map(({ location }) => ({ contextId: cid, storeName: filestore_name ?? '', location: location ?? '' }));
  }
}

async function* inPersonalStores(db: Database, cid: number, filestores: number[], except: readonly number[]): Sample {
  for (const end of ENDS) {
    const rows = await driveFiles(db, cid, except, end)
      .where('u.filestore_id', 'in', filestores)
      .where((is) => is('u.filestore_owner', '=', 0).or('u.filestore_owner', '=', is.ref('u.id')))
      .execute()
      .catch(noneIfAbsent);
    yield rows.map(({ location, storeName }) => ({
      contextId: cid,
      storeName: storeName ?? '',
      location: location ?? '',
    }));
  }
}

function samplesIn(db: Database, holder: Holder, filestores: number[], except: readonly number[]): Sample[] {
  const personal = inPersonalStores(db, holder.cid, filestores, except);
  return filestores.includes(holder.filestore_id ?? 0) ? [inContextStore(db, holder, except), personal] : [personal];
}

/** The other contexts with a store in these filestores, by schema, beginning with the context's own schema. */
async function neighboursOf(context: Context, filestores: number[]): Promise<Holder[][]> {
  const configdb = await context.configdb.db();
  const rows = await configdb
    .selectFrom('context as c')
    .innerJoin('context_server2db_pool as p', 'p.cid', 'c.cid')
    .select(['c.cid', 'c.filestore_id', 'c.filestore_name', 'p.db_schema', 'p.write_db_pool_id'])
    .where('c.cid', '<>', context.id)
    .where((is) =>
      is('c.filestore_id', 'in', filestores).or(
        'c.cid',
        'in',
        configdb.selectFrom('filestore2user').select('cid').where('filestore_id', 'in', filestores),
      ),
    )
    .orderBy((is) => is('p.db_schema', '=', context.schemaName), 'desc')
    .orderBy('c.cid')
    .limit(CANDIDATES)
    .execute();
  const bySchema = new Map<string, Holder[]>();
  for (const row of rows) {
    const schema = `${row.write_db_pool_id}/${row.db_schema}`;
    bySchema.set(schema, [...(bySchema.get(schema) ?? []), row]);
  }
  return [...bySchema.values()].slice(0, MOST_SCHEMAS);
}

async function* ofNeighbours(context: Context, filestores: number[]): Sample {
  for (const holders of await neighboursOf(context, filestores)) {
    const cids = holders.map(({ cid }) => cid);
    let connection: Connection<UserTables> | undefined;
    try {
      connection = await Connection.open(
        await context.configdb.databaseOf(cids[0] as number),
        context.connection.ended,
      );
      const usage = connection.db.selectFrom('filestore_usage').select('cid').distinct().where('cid', 'in', cids);
      const filled = await usage.where('used', '>', '0').orderBy('cid').limit(MOST_NEIGHBOURS).execute();
      for (const holder of holders.filter(({ cid }) => filled.some((row) => row.cid === cid))) {
        for (const sample of samplesIn(connection.db, holder, filestores, [NOBODY])) yield* sample;
      }
    } catch (error) {
      // A schema that this host cannot reach is no part of the move, and says nothing either way.
      context.connection.ended.throwIfAborted();
      if (!(error instanceof UsercopyError)) throw error;
    } finally {
      connection?.close();
    }
  }
}

/**
 * The files that should be in the filestore with this URI, the most telling first: those in the context's store, those
 * in its users' stores, and those of other contexts. The files of the users in `except` are left out.
 */
export async function witnessesIn(context: Context, uri: string, except: readonly number[] = []): Promise<Sample[]> {
  const rows = await (await context.configdb.db())
    .selectFrom('filestore')
    .select('id')
    .where('uri', '=', uri)
    .execute();
  const filestores = rows.map(({ id }) => id);
  if (filestores.length === 0) return [];
  return [...samplesIn(context.db, context.record, filestores, [NOBODY, ...except]), ofNeighbours(context, filestores)];
}
