import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import type * as z from 'zod';
import type { Limits } from '../contracts.js';
import { alteredEntry, damage, errorOf, printable } from '../damage.js';
import { BLOB_ENTRY, CASES_ENTRY, INDEX_ENTRY, MANIFEST_ENTRY, REPORT_ENTRY, tableEntry } from '../entry-names.js';
import { casesOfExamples } from '../example-cases.js';
import { parseJson } from '../json.js';
import { pastReadLimit } from '../limits.js';
import {
  caseLineSchema,
  FORMAT,
  FORMAT_VERSION,
  type Manifest,
  manifestSchema,
  membersOf,
  type ReportCase,
  type ReportItem,
  reportSchema,
} from '../schemas.js';
import type { ListedEntries } from './listed-entries.js';
import type { ZipEntry } from './zip-directory.js';
import type { ZipReader } from './zip-reader.js';

export async function readManifest(zip: ZipReader, limits: Limits): Promise<Manifest> {
  const entry = zip.entry(MANIFEST_ENTRY);
  const bytes = await collect(entry, zip.content(entry), limits);
  // The manifest vouches for every other entry; for itself there is only the zip's checksum.
  if (crc32(bytes) !== entry.crc) throw errorOf(alteredEntry(MANIFEST_ENTRY, 'its CRC-32 is wrong'));
  const document = parseDocument(MANIFEST_ENTRY, bytes, limits);
  checkFormat(Object(document));
  const manifest = conforming(MANIFEST_ENTRY, manifestSchema, document);
  checkEntryList(manifest);
  checkMembers(manifest);
  if (manifest.redacted && totalFiles(manifest).bytes > limits.unpackedSize) {
    throw pastReadLimit('The size of the placeholder files', limits, 'unpackedSize', { entry: MANIFEST_ENTRY });
  }
  return manifest;
}

export async function readReport(entries: ListedEntries, limits: Limits): Promise<ReportItem[]> {
  const bytes = await collect(entries.zip.entry(REPORT_ENTRY), entries.content(REPORT_ENTRY), limits);
  return conforming(REPORT_ENTRY, reportSchema, parseDocument(REPORT_ENTRY, bytes, limits)).items;
}

export async function* readCases(entries: ListedEntries, limits: Limits): AsyncGenerator<ReportCase[]> {
  if (!entries.digests.has(CASES_ENTRY)) return yield casesOfExamples(await readReport(entries, limits));
  yield* entries.parse(CASES_ENTRY, (line) => {
    const result = caseLineSchema.safeParse(parseJson(line, limits));
    if (result.success) return result.data;
    throw damage('report-invalid', `The case is invalid: ${firstIssue(result.error)}. Export the archive anew.`);
  });
}

export function totalFiles({ kinds }: Manifest): { count: number; bytes: number } {
  return Object.values(kinds).reduce(
    (sum, { files }) => ({ count: sum.count + files.count, bytes: sum.bytes + files.bytes }),
    { count: 0, bytes: 0 },
  );
}

/** The first thing that zod objects to, and where. */
export function firstIssue({ issues: [issue] }: z.ZodError): string {
  return printable([issue?.path.join('.'), issue?.message].filter(Boolean).join(': '));
}

async function collect({ name, size }: ZipEntry, content: AsyncIterable<Buffer>, limits: Limits): Promise<Buffer> {
  if (size > limits.manifestSize) throw pastReadLimit(name, limits, 'manifestSize', { entry: name });
  const chunks: Buffer[] = [];
  for await (const chunk of content) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function parseDocument(entry: string, bytes: Buffer, limits: Limits): unknown {
  if (!isUtf8(bytes)) throw invalid(entry, 'it is not UTF-8');
  // TextDecoder drops the byte-order mark that an editor may have added.
  return parseJson(new TextDecoder().decode(bytes), limits, entry);
}

function conforming<T>(entry: string, schema: z.ZodType<T>, document: unknown): T {
  const result = schema.safeParse(document);
  if (!result.success) throw invalid(entry, firstIssue(result.error));
  return result.data;
}

function checkFormat({ format, formatVersion, toolVersion }: Record<string, unknown>): void {
  const place = { entry: MANIFEST_ENTRY };
  if (format !== FORMAT) {
    const message = `This is not a usercopy archive: its ${MANIFEST_ENTRY} is another program's. Give what "usercopy export" wrote.`;
    throw damage('not-an-archive', message, place);
  }
  if (typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION) {
    const writer = typeof toolVersion === 'string' ? `, written by usercopy ${printable(toolVersion)}` : '';
    const message = `The archive is too new: it has format version ${formatVersion}${writer}, and this usercopy reads up to version ${FORMAT_VERSION}. Upgrade usercopy.`;
    throw damage('archive-too-new', message, place);
  }
}

function checkMembers(manifest: Manifest): void {
  const members = membersOf(manifest);
  if (members.length > 1 && manifest.formatVersion === 1) throw invalid(MANIFEST_ENTRY, 'format 1 has no teams');
  if (new Set(members.map(({ userId }) => userId)).size < members.length)
    throw invalid(MANIFEST_ENTRY, 'two members have the same userId');
}

function checkEntryList({ kinds, entries, redacted }: Manifest): void {
  const required = new Set([REPORT_ENTRY, INDEX_ENTRY]);
  for (const [kind, { tables }] of Object.entries(kinds)) {
    for (const table of Object.keys(tables)) required.add(tableEntry(kind, table));
  }
  for (const name of required) {
    if (!Object.hasOwn(entries, name)) throw invalid(MANIFEST_ENTRY, `it gives no size and hash for ${name}`);
  }
  for (const name of Object.keys(entries)) {
    if (required.has(name) || name === CASES_ENTRY || (!redacted && BLOB_ENTRY.test(name))) continue;
    const fault = BLOB_ENTRY.test(name)
      ? 'though a redacted archive has no file content'
      : 'which is none of its tables';
    throw invalid(MANIFEST_ENTRY, `it lists the entry ${printable(name)}, ${fault}`);
  }
}

function invalid(entry: string, fault: string) {
  const code = entry === MANIFEST_ENTRY ? 'manifest-invalid' : 'report-invalid';
  return damage(code, `${entry} is invalid: ${fault}. Export the archive anew.`, { entry });
}
