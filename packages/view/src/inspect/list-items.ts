import type { Archive } from '#archive';
import { UsageError } from '#errors';
import { isSystemFolder, KINDS } from '#kinds';
import type { Kind, Table } from '#model';
import type { ArchiveInputOptions, InspectResult } from '#move';
import { interruptible } from '#move';
import { kindsIn, withArchive } from '#move/validate';
import { rowsInUtc } from '../rows-in-utc.js';
import { describeArchive } from './inspect-archive.js';
import type { Item, ItemParts } from './item.js';
import { declaredSpace, type RowFacts, rowReader } from './row-facts.js';
import { Shelf } from './shelf.js';

const MOST_PART_NAMES = 200;

type Read = (kind: Kind, table: Table) => AsyncIterable<readonly RowFacts[]>;
type Part = Pick<RowFacts, 'noun' | 'name' | 'namesItem' | 'version' | 'folder' | 'bytes'>;

export interface Contents {
  readonly summary: InspectResult;
  readonly cases: Archive['cases'];
  /** The items of a kind, or of `all`, in batches. Throws at once if the archive holds no such kind. */
  items(kind: string): AsyncIterable<readonly Item[]>;
}

/** Opens an archive to list its items. No list holds a secret, or a column that no kind declares. */
export function browseArchive<T>(options: ArchiveInputOptions, use: (contents: Contents) => Promise<T>): Promise<T> {
  return interruptible(options.signal, () =>
    withArchive(options, async (archive) => {
      const summary = await describeArchive(archive);
      const held = kindsIn(archive.manifest);
      return use({ summary, cases: archive.cases, items: (kind) => itemsOf(archive, held, chooseKinds(held, kind)) });
    }),
  );
}

function chooseKinds(held: readonly Kind[], name: string): readonly Kind[] {
  const chosen = held.filter((kind) => name === 'all' || kind.name === name);
  if (chosen.length > 0) return chosen;
  const cause = KINDS.some((kind) => kind.name === name) ? 'The archive does not hold the' : 'There is no';
  const names = held.map((kind) => kind.name).join(', ');
  throw new UsageError('unknown-kind', `${cause} kind "${name}". List one of ${names}, or all.`);
}

async function* itemsOf(archive: Archive, held: readonly Kind[], chosen: readonly Kind[]): AsyncGenerator<Item[]> {
  const sizes: number[] = [];
  if (chosen.some(({ name }) => archive.manifest.kinds[name]?.files.count)) {
    for await (const { size } of archive.blobs()) sizes.push(size);
  }
  const read: Read = async function* (kind, table) {
    const factsOf = rowReader(table, sizes);
    for await (const rows of rowsInUtc(archive, kind.name, table.name)) yield rows.map(factsOf);
  };
  for (const kind of chosen) {
    const parts = new Shelf<Part>();
    try {
      yield* itemsOfKind(kind, held, read, parts);
    } finally {
      parts.close();
    }
  }
}

/** A row that belongs to an item of its own kind is shown with that item. Every other row is an item. */
async function* itemsOfKind(kind: Kind, held: readonly Kind[], read: Read, parts: Shelf<Part>): AsyncGenerator<Item[]> {
  const ownSpaces = new Set(kind.tables.map(declaredSpace));
  const isFolded = ({ item, isPart }: RowFacts) => isPart && item !== undefined && ownSpaces.has(item.space);
  const listed = new Set(kind.tables.filter(declaredSpace));
  const owners = new Map<string, string>();
  const ownerSpaces = new Set<string | undefined>();

  for (const table of kind.tables.filter((table) => !listed.has(table))) {
    for await (const rows of read(kind, table)) {
      for (const row of rows) {
        const { item, noun, name, namesItem, version, folder, bytes } = row;
        if (isFolded(row)) {
          parts.put(item?.key, { noun, name, namesItem, version, folder, bytes });
          continue;
        }
        listed.add(table);
        if (item) owners.set(item.key, '');
        if (item) ownerSpaces.add(item.space);
      }
    }
  }
  for (const other of held) {
    for (const table of other.tables.filter((table) => ownerSpaces.has(declaredSpace(table)))) {
      for await (const rows of read(other, table)) {
        for (const { item, noun, name } of rows)
          if (item && owners.has(item.key)) owners.set(item.key, `${noun} "${name}"`);
      }
    }
  }

  for (const table of kind.tables.filter((table) => listed.has(table))) {
    for await (const rows of read(kind, table)) {
      yield rows
        .filter((row) => !isFolded(row))
        .map((row) => {
          if (!row.isPart) return itemOf(kind, row, parts.take(row.item?.key));
          const owner = owners.get(row.item?.key ?? '');
          return itemOf(kind, owner ? { ...row, details: [`of ${owner}`, ...row.details] } : row, []);
        });
    }
  }
  // What is left has no item in the archive, and would otherwise go unseen.
  for (const key of parts.keys()) {
    yield parts
      .take(key)
      .map(({ noun, name, bytes }) => ({ kind: kind.name, noun, name, bytes, details: [], parts: [] }));
  }
}

function itemOf(kind: Kind, row: RowFacts, parts: readonly Part[]): Item {
  const naming = parts.filter(({ namesItem }) => namesItem);
  const current = naming.find(({ version }) => version === row.version) ?? naming.at(-1);
  const files = [row, ...parts].flatMap(({ bytes }) => bytes ?? []);
  const name = current?.name ?? row.name;
  return {
    kind: kind.name,
    noun: row.noun,
    id: row.id,
    name,
    folder: [row, ...parts].find(({ folder }) => folder !== undefined && !isSystemFolder(folder))?.folder,
    date: row.date,
    bytes: files.length > 0 ? files.reduce((sum, bytes) => sum + bytes) : undefined,
    details: row.details,
    parts: groupParts(parts.filter(isTelling), name),
  };
}

/** Leaves out the rows that do no more than give an item its name or its folder. */
function isTelling({ name, namesItem, folder, bytes }: Part): boolean {
  return namesItem ? bytes !== undefined : name !== '' || folder === undefined;
}

function groupParts(parts: readonly Part[], itemName: string): ItemParts[] {
  return [...new Set(parts.map(({ noun }) => noun))].map((noun) => {
    const names = parts.filter((part) => part.noun === noun).map(({ name }) => name.replace(/^mailto:/i, ''));
    const telling = new Set(names.filter((name) => name !== '' && name !== itemName));
    return { noun, count: names.length, names: [...telling].slice(0, MOST_PART_NAMES) };
  });
}
