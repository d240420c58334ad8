import { sql } from 'kysely';
import { FailureError } from '#errors';
import type { Filestore } from '#filestore';
import { KINDS } from '#kinds';
import { possibleRoles } from '#model';
import type { Context } from '#ox';
import { requireOwnStore } from '../stores/evidence.js';
import { openStore } from '../stores/open-store.js';
import type { Journal, JournalStore } from './journal-format.js';

/** No index finds a location, so each part of this many files costs one pass over the context's files. */
const FILES_PER_PART = 50_000;

/** Some of a journal's files, all in one store. */
interface Part {
  readonly store: JournalStore;
  readonly filestore: Filestore;
  readonly locations: Set<string>;
}

export function fileCount({ stores }: Journal): number {
  const numbered = stores.flatMap(({ files }) => files).reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return stores.reduce((sum, { locations = [] }) => sum + locations.length, numbered);
}

function* locationsIn(filestore: Filestore, { files, locations = [] }: JournalStore, seed: Buffer): Generator<string> {
  for (const [first, last] of files) for (let file = first; file <= last; file++) yield filestore.locate(seed, file);
  yield* locations;
}

/** Every store has at least one part, which may be empty. */
async function* partsOf(context: Context, { stores, seed }: Journal): AsyncGenerator<Part> {
  for (const store of stores) {
    const filestore = await openStore(context, store);
    let locations = new Set<string>();
    for (const location of locationsIn(filestore, store, Buffer.from(seed, 'hex'))) {
      if (locations.add(location).size < FILES_PER_PART) continue;
      yield { store, filestore, locations };
      locations = new Set();
    }
    yield { store, filestore, locations };
  }
}

/** Those of the locations that a row of the context names, whoever it belongs to now. */
async function namedAmong(context: Context, locations: ReadonlySet<string>): Promise<Set<string>> {
  const named = new Set<string>();
  if (locations.size === 0) return named;
  const schema = await context.schema();
  for (const { name, active } of KINDS.flatMap(({ tables }) => tables)) {
    for (const [column, role] of active) {
      if (!possibleRoles(role).some(({ file }) => file) || !schema.tables.get(name)?.has(column)) continue;
      const query = sql`SELECT ${sql.id(column)} FROM ${sql.id(name)} WHERE cid = ${context.id} AND ${sql.id(column)} <> ''`;
      for await (const rows of context.connection.stream({ compile: () => query.compile(context.db) })) {
        for (const [location] of rows) if (locations.has(String(location))) named.add(String(location));
      }
    }
  }
  return named;
}

/** The locations come from a random seed, so a row that names one proves that the import has committed. */
export async function isAnyFileNamed(context: Context, journal: Journal): Promise<boolean> {
  for await (const { locations } of partsOf(context, journal)) {
    if ((await namedAmong(context, locations)).size > 0) return true;
  }
  return false;
}

export async function isAnyFileStored(context: Context, journal: Journal): Promise<boolean> {
  for await (const { filestore, locations } of partsOf(context, journal)) {
    if ((await filestore.sizes([...locations])).some((size) => size !== undefined)) return true;
  }
  return false;
}

/** Throws unless this host reaches the very stores that the journal's files were written to. */
export async function requireJournalStores(context: Context, { stores }: Journal): Promise<void> {
  for (const store of stores) {
    const { name } = await openStore(context, store);
    if (name !== store.resolved) {
      throw new FailureError(
        'filestore-moved',
        `The import wrote to ${store.resolved}, but that store is ${name} from here. Use the same --filestore-path and configuration, or if the store has moved, correct "resolved" in the journal.`,
      );
    }
    await requireOwnStore(context, store);
  }
}

/** Removes those of the journal's files that no row names. Returns how many it has left for that reason. */
export async function removeUnnamedFiles(context: Context, journal: Journal): Promise<number> {
  let kept = 0;
  for await (const { store, filestore, locations } of partsOf(context, journal)) {
    const named = await namedAmong(context, locations);
    kept += named.size;
    const unnamed = [...locations].filter((location) => !named.has(location));
    await filestore.remove(unnamed, { root: !store.existed });
  }
  return kept;
}

/** Only for the import itself, which knows that it has not committed. It needs no database. */
export async function removeAllFiles(context: Context, journal: Journal): Promise<void> {
  for await (const { store, filestore, locations } of partsOf(context, journal)) {
    await filestore.remove(locations, { root: !store.existed });
  }
}
