import { extname } from 'node:path/posix';
import type { Row } from '#archive';
import type { Matching, Merge } from '#model';
import { comparableName, takeFreeName } from '../free-name.js';
import { ids } from '../ids.js';
import { FILE_RENAMED } from './findings.js';

interface File {
  readonly id: number;
  readonly folder: number;
  readonly version: unknown;
  readonly versions: Row[];
}

const NOTES = ['description', 'categories', 'url', 'file_version_comment'];

const currentOf = (file: File) => file.versions.find(({ version_number }) => version_number === file.version);
const pathOf = (file: File) => `${file.folder}/${comparableName(currentOf(file)?.filename)}`;

/** The files for which `folderOf` names a folder of the target, and whose current version has a file name. */
async function filesOf(rows: Matching['archived'], folderOf: (row: Row) => number | undefined): Promise<File[]> {
  const files = new Map<unknown, File>();
  for await (const row of rows('infostore')) {
    const folder = folderOf(row);
    if (folder !== undefined) files.set(row.id, { id: Number(row.id), folder, version: row.version, versions: [] });
  }
  if (files.size === 0) return [];
  const needed = ['infostore_id', 'version_number', 'filename', 'title', 'file_size', 'file_store_location', ...NOTES];
  for await (const row of rows('infostore_document')) {
    files.get(row.infostore_id)?.versions.push(Object.fromEntries(needed.map((column) => [column, row[column]])));
  }
  return [...files.values()].filter((file) => currentOf(file)?.filename);
}

/** The bytes decide: a recorded MD5 can be absent, and says nothing of a file that the store has lost. */
async function sameContent(matching: Matching, archived: Row | undefined, present: Row | undefined) {
  const [blob, location] = [archived?.file_store_location, present?.file_store_location];
  if (blob === undefined || !location) return false;
  return String(archived?.file_size) === String(present?.file_size) && matching.sameContent(blob, location);
}

/** Whether the user's file has the content and the notes of every version of the archive's. */
async function hasAllOf(matching: Matching, archived: File, present: File): Promise<boolean> {
  for (const version of archived.versions) {
    const hasNote = (column: string) =>
      !version[column] || present.versions.some((it) => it[column] === version[column]);
    if (!NOTES.every(hasNote)) return false;
    let found = version.file_store_location === undefined;
    for (const candidate of present.versions) found ||= await sameContent(matching, version, candidate);
    if (!found) return false;
  }
  return true;
}

/** Of two files with one name in a folder, the archive's is skipped if the content is the same, and else numbered. */
async function matchFiles(matching: Matching): Promise<void> {
  const archived = await filesOf(matching.archived, (row) => matching.pinned(ids.folder, row.folder_id));
  const folders = new Set<unknown>(archived.map(({ folder }) => folder));
  const present = await filesOf(matching.present, (row) =>
    folders.has(row.folder_id) ? Number(row.folder_id) : undefined,
  );
  const byPath = new Map(present.map((file) => [pathOf(file), file]));
  const names = new Map([...folders].map((folder) => [folder, new Set<string>()]));
  for (const file of [...archived, ...present]) names.get(file.folder)?.add(comparableName(currentOf(file)?.filename));

  for (const file of archived) {
    const [namesake, current] = [byPath.get(pathOf(file)), currentOf(file) as Row];
    if (!namesake) continue;
    if (await sameContent(matching, current, currentOf(namesake))) {
      matching.skip(ids.document, file.id, namesake.id, await hasAllOf(matching, file, namesake));
      continue;
    }
    const name = String(current.filename);
    const filename = takeFreeName(name, names.get(file.folder) as Set<string>, extname(name));
    matching.change(current, { filename, ...(current.title === name && { title: filename }) });
    const object = { noun: 'file', id: file.id, name };
    matching.report.add(FILE_RENAMED, 'infostore_document.filename', {
      object,
      detail: `now ${JSON.stringify(filename)}`,
    });
  }
}

export const versionMerge: Merge<never> = { match: matchFiles };
