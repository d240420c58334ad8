import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { editArchive } from '../support/edit-archive.js';
import { cliJson, tempPath } from '../support/index.js';

export const MY_FILES = 7314;
const AUTHOR = { cid: 7001, created_by: 7103, changed_by: 7103, creating_date: '1', last_modified: '1600000000000' };

export const edited = (archive, edit, options) => editArchive(archive, tempPath('edited.zip'), edit, options);

export type Extracted = Awaited<ReturnType<typeof extracted>>;

/** Extracts into a new directory. */
export async function extracted(archive, ...flags) {
  const directory = tempPath('out');
  return { directory, ...(await cliJson(['extract', archive, '-o', directory, ...flags])) };
}

/** The text of every file below a directory, by relative path. */
export function filesIn(directory) {
  const files = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [relative(directory, path), readFileSync(path, 'utf8')]));
}

/** Adds Drive folders, each `[id, parent, name]`, to an archive of the sample user. */
export function addFolders(archive, folders) {
  const like = (table, change) =>
    archive.editRows('folders', table, (rows) => {
      const model = rows.find(({ fuid }) => fuid === 7406);
      for (const folder of folders) rows.push({ ...model, ...change(folder) });
    });
  like('oxfolder_tree', ([fuid, parent, fname]) => ({ fuid, parent, fname }));
  like('oxfolder_permissions', ([fuid]) => ({ fuid }));
}

/** Adds Drive files, each `[folder, name, content]`. One without content is a note. */
export function addFiles(archive, files) {
  const blobs = archive.blobs();
  const [items, versions] = [archive.rows('drive', 'infostore'), archive.rows('drive', 'infostore_document')];
  for (const [index, [folder_id, name, content, more]] of files.entries()) {
    const id = 100_000 + index;
    const version = { ...AUTHOR, infostore_id: id, version_number: 1, title: name, ...more };
    items.push({ ...AUTHOR, id, folder_id, version: 1, color_label: 0 });
    versions.push(version);
    if (content === undefined) continue;
    const bytes = Buffer.from(content);
    Object.assign(version, {
      filename: name,
      file_store_location: String(blobs.push(bytes) - 1),
      file_size: String(bytes.length),
    });
    archive.manifest.kinds.drive.files.count++;
    archive.manifest.kinds.drive.files.bytes += bytes.length;
  }
  archive.setRows('drive', 'infostore', items);
  archive.setRows('drive', 'infostore_document', versions);
  archive.setBlobs(blobs);
}

/** Changes the rows of a table that match `where`. */
export function change(archive, entry, where, values) {
  archive.editRows(...entry.split('/'), (rows) => {
    const found = rows.filter((row) => Object.entries(where).every(([column, value]) => row[column] === value));
    if (found.length === 0) throw new Error(`No row of ${entry} matches ${JSON.stringify(where)}.`);
    for (const row of found) Object.assign(row, values);
  });
}
