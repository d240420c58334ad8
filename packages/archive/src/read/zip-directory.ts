import type { CentralDirectory, File } from 'unzipper';
import type { ByteFile } from '../byte-file.js';
import type { Limits } from '../contracts.js';
import { damage, damagedZip, printable } from '../damage.js';
import { MANIFEST_ENTRY } from '../entry-names.js';
import { pastReadLimit } from '../limits.js';
import { KIB } from '../sizes.js';
import { type DirectoryPlace, findDirectory, PLAIN_END_TAIL, plainEnd } from './zip-end.js';

export const LOCAL_HEADER_SIZE = 30;
const RECORD = { signature: 0x02014b50, size: 46, generousSize: KIB };
const [STORED, DEFLATED] = [0, 8];
const ENCRYPTED_FLAG = 1;

/** What file managers add to a folder that they show or zip. */
const LITTER = /(^|\/)(__MACOSX\/|(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)$)/;
const ESCAPING = /^\/|^[A-Za-z]:|(^|\/)\.\.(\/|$)|\0/;

export interface ZipEntry {
  /** Relative to the manifest. For an entry outside the manifest's folder, its whole name after a slash. */
  readonly name: string;
  readonly rawName: Buffer;
  readonly deflated: boolean;
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly headerOffset: number;
  /** Where the next entry, or the directory, starts. */
  readonly boundary: number;
}

/** The entries that matter, by name. Refuses a directory that is damaged, ambiguous or past a limit. */
export async function readDirectory(file: ByteFile, limits: Limits): Promise<ReadonlyMap<string, ZipEntry>> {
  const place = await findDirectory(file);
  if (place.count * RECORD.size > place.size) throw damagedZip('its zip directory is too short');
  if (place.count > limits.entries) throw pastReadLimit(`The archive, with ${place.count} entries,`, limits, 'entries');
  if (place.size > (place.count + 256) * RECORD.generousSize) throw damagedZip('its zip directory is too long');

  const records = (await parseRecords(file, place)).sort(
    (a, b) => a.offsetToLocalFileHeader - b.offsetToLocalFileHeader,
  );
  const entries = new Map<string, ZipEntry>();
  let unpackedSize = 0;
  for (const [index, record] of records.entries()) {
    const name = normalName(record.path);
    if (name === '' || name.endsWith('/') || LITTER.test(name)) continue;
    if (entries.has(name)) {
      const entry = printable(name);
      throw damage('entry-duplicate', `The archive has two entries named ${entry}. Export it anew.`, { entry });
    }
    entries.set(name, entryOf(name, record, records[index + 1]?.offsetToLocalFileHeader ?? place.offset));
    unpackedSize += record.uncompressedSize;
  }
  if (unpackedSize > limits.unpackedSize) {
    throw pastReadLimit(`The archive, with ${unpackedSize} bytes unpacked,`, limits, 'unpackedSize');
  }
  return withoutWrappingFolder(entries);
}

async function parseRecords(file: ByteFile, place: DirectoryPlace): Promise<File[]> {
  const [{ default: unzipper }, directory] = await Promise.all([
    import('unzipper'),
    file.read(place.offset, place.size),
  ]);
  const openBuffer: (zip: Buffer, options: { tailSize: number }) => Promise<CentralDirectory> = unzipper.Open.buffer;
  const parsed = await openBuffer(Buffer.concat([directory, plainEnd(place)]), { tailSize: PLAIN_END_TAIL }).catch(
    () => undefined,
  );
  let length = 0;
  for (const record of parsed?.files ?? []) {
    const numbers = [record.compressedSize, record.uncompressedSize, record.offsetToLocalFileHeader];
    if (record.signature !== RECORD.signature || !numbers.every(Number.isSafeInteger)) break;
    length += RECORD.size + record.fileNameLength + record.extraFieldLength + record.fileCommentLength;
  }
  if (!parsed || length !== place.size) throw damagedZip('its zip directory cannot be read');
  return parsed.files;
}

function normalName(path: string): string {
  const name = path.replaceAll('\\', '/');
  if (ESCAPING.test(name) && name !== '/') {
    const entry = printable(path);
    throw damage('entry-unsafe', `The entry ${entry} points outside the archive. Do not use or unpack it.`, { entry });
  }
  return name.replace(/(?<=^|\/)\.?\//g, '');
}

function entryOf(name: string, record: File, boundary: number): ZipEntry {
  const { compressionMethod, compressedSize, offsetToLocalFileHeader: headerOffset } = record;
  if (record.flags & ENCRYPTED_FLAG || (compressionMethod !== STORED && compressionMethod !== DEFLATED)) {
    const entry = printable(name);
    const feature = record.flags & ENCRYPTED_FLAG ? 'a zip password' : `compression method ${compressionMethod}`;
    const message = `The entry ${entry} uses ${feature}, which usercopy cannot read. Unpack the archive and pack it with "zip -r".`;
    throw damage('entry-unreadable', message, { entry });
  }
  // Entries that share their bytes are how a zip bomb gets past the 1032 to 1 that deflate can reach.
  if (headerOffset + LOCAL_HEADER_SIZE + record.fileNameLength + compressedSize > boundary) {
    throw damagedZip(`the entry ${printable(name)} overlaps what follows it`);
  }
  return {
    name,
    rawName: record.pathBuffer,
    deflated: compressionMethod === DEFLATED,
    crc: record.crc32,
    size: record.uncompressedSize,
    compressedSize,
    headerOffset,
    boundary,
  };
}

function withoutWrappingFolder(entries: ReadonlyMap<string, ZipEntry>): ReadonlyMap<string, ZipEntry> {
  if (entries.has(MANIFEST_ENTRY)) return entries;
  const [manifest, another] = [...entries.keys()].filter((name) => name.endsWith(`/${MANIFEST_ENTRY}`));
  if (manifest === undefined || another !== undefined) {
    const fault = manifest === undefined ? `has no ${MANIFEST_ENTRY}` : `has a ${MANIFEST_ENTRY} in several folders`;
    const message = `This is not a usercopy archive: the zip file ${fault}. Give what "usercopy export" wrote.`;
    throw damage('not-an-archive', message, { entry: MANIFEST_ENTRY });
  }
  const folder = manifest.slice(0, -MANIFEST_ENTRY.length);
  return new Map(
    [...entries.values()].map((entry) => {
      const name = entry.name.startsWith(folder) ? entry.name.slice(folder.length) : `/${entry.name}`;
      return [name, { ...entry, name }];
    }),
  );
}
