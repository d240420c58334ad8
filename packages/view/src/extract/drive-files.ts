import type { Row } from '#archive';
import type { Extraction } from './extraction.js';
import { NOTE, OTHER_VERSION } from './findings.js';
import { Descriptions, type Fields, noteText } from './notes.js';
import { splitExtension } from './safe-name.js';
import { fromMillis } from './times.js';

const nameOf = (version: Row) => String(version.filename || version.title || `File ${version.infostore_id}`);
const hasContent = (version: Row) => version.file_store_location !== undefined;

function fieldsOf(version: Row): Fields {
  return {
    Title: version.title === nameOf(version) ? undefined : version.title,
    Link: version.url,
    Categories: version.categories,
    'Version comment': version.file_version_comment,
    Description: version.description,
  };
}

/** Makes Drive's folders, and gives each version its destination. The current version need not be the highest. */
export async function extractDrive(extraction: Extraction, withVersions: boolean): Promise<void> {
  const { layout, output, report, counts } = extraction;
  if (!extraction.archive.manifest.kinds.drive) return;
  const [places, versionPlaces] = [extraction.places('Drive'), extraction.places('Drive versions')];
  const descriptions = new Descriptions(extraction, 'Drive');

  await extraction.each('folders', 'oxfolder_tree', ({ fuid, changing_date }) => {
    const inDrive = extraction.folders.get(Number(fuid))?.module === 'drive';
    return inDrive && output.directory(places.directory(fuid), fromMillis(changing_date));
  });

  const place = async (version: Row, directory: string, name: string, modified: Date | undefined) => {
    const path = layout.claim(directory, hasContent(version) ? name : `${name}.txt`);
    if (version.file_store_location !== undefined) {
      extraction.store(version.file_store_location, path, modified);
      descriptions.add(path, fieldsOf(version));
      return;
    }
    const content = version.filename && 'not in the archive';
    await output.text(path, [noteText(nameOf(version), { Content: content, ...fieldsOf(version) })], modified);
    report.add(NOTE, 'Drive', { detail: `${JSON.stringify(nameOf(version))} is ${path}` });
  };

  const versionsOf = await extraction.rowsBy('drive', 'infostore_document', 'infostore_id');
  await extraction.each('drive', 'infostore', async (file) => {
    const versions = versionsOf.take(file.id);
    const current = versions.find(({ version_number }) => version_number === file.version) ??
      versions.at(-1) ?? { infostore_id: file.id };
    const modified = (version: Row) => fromMillis(version.last_modified) ?? fromMillis(file.last_modified);
    await place(current, places.directory(file.folder_id), nameOf(current), modified(current));
    counts.driveFiles++;

    // Every file has a version 0 without content, which is no version to its user.
    for (const version of versions.filter((other) => other !== current && (hasContent(other) || other.filename))) {
      const [stem, extension] = splitExtension(nameOf(version));
      const name = `${stem} (version ${version.version_number})${extension}`;
      if (!withVersions) {
        report.add(OTHER_VERSION, 'Drive', { object: { name } });
        continue;
      }
      await place(version, versionPlaces.directory(file.folder_id), name, modified(version));
      counts.versions++;
    }
  });
  await descriptions.write();
}
