import { MODULE } from '../builder/folders.js';
import { addDriveFile, type DriveFile, point } from '../builder/items.js';
import { EVERY_BYTE, PNG, ZIP } from './contents.js';
import { FILE, FOLDER, NOT_HERS, USER } from './ids.js';
import type { Scene } from './people.js';

/** Names one file in the context's store and another in Carla's. */
const LEGACY_LOCATION = '00/00/01';

const ANNAS_FILES: readonly DriveFile[] = [
  {
    id: FILE.report,
    name: 'Résumé 📄.txt',
    folder_id: FOLDER.projects,
    color_label: 4,
    locked_until: 4102444800000,
    // Version 2 is deleted, and the current version is not the last.
    version: 3,
    versions: [
      'First draft\n',
      { content: 'Second draft\n', version_number: 3, file_version_comment: 'Better', meta: '{broken' },
      { content: 'Edited by Carla\n', version_number: 4, created_by: USER.carla, changed_by: USER.carla },
    ],
  },
  {
    id: FILE.photo,
    name: 'harbour.png',
    folder_id: FOLDER.pictures,
    versions: [
      {
        content: PNG,
        geolocation: point(-33.856784, 151.215297),
        capture_date: 1705309200000,
        width: 1,
        height: 1,
        camera_make: 'Examplex',
        camera_aperture: 0.1 + 0.2,
        camera_exposure_time: 1e-7,
        camera_focal_length: -1,
        media_meta: '{"lens":"fixed"}',
        media_status: 'success@1',
      },
    ],
  },
  { id: FILE.empty, name: 'empty.txt', versions: [''] },
  {
    id: FILE.zip,
    name: 'backup.zip',
    folder_id: FOLDER.oldProjects,
    versions: [{ content: ZIP, media_status: 'pending@1' }],
  },
  { id: FILE.note, name: 'A note', folder_id: FOLDER.documents, versions: [] },
  {
    id: FILE.legacy,
    name: 'bytes.bin',
    changed_by: null,
    versions: [
      {
        content: EVERY_BYTE,
        file_store_location: LEGACY_LOCATION,
        file_md5sum: null,
        file_size: null,
        changed_by: null,
      },
    ],
  },
  {
    id: FILE.trashed,
    name: 'deleted.txt',
    folder_id: FOLDER.trash,
    origin: `${FOLDER.myFiles}`,
    versions: ['Deleted\n'],
  },
  { id: FILE.trashedFromPublic, name: 'menu.txt', folder_id: FOLDER.trashed, origin: '15/Team', versions: ['Soup\n'] },
  { id: FILE.public, name: `${NOT_HERS}.txt`, folder_id: FOLDER.publicFiles, versions: [NOT_HERS] },
  { id: FILE.inBobsDrive, name: `${NOT_HERS}.txt`, folder_id: FOLDER.inBobsDrive, versions: [NOT_HERS] },
];

export async function addDrive({ context, anna, bob, carla }: Scene): Promise<void> {
  for (const file of ANNAS_FILES) await addDriveFile(context, anna, file);
  await addDriveFile(context, carla, {
    id: FILE.carlas,
    name: 'sketch.txt',
    folder_id: FOLDER.addedByCarla,
    created_by: anna.id,
    versions: [{ content: `In the store of ${carla.login}\n`, file_store_location: LEGACY_LOCATION }],
  });
  await addDriveFile(context, bob, { id: FILE.bobs, name: `${NOT_HERS}.txt`, versions: [NOT_HERS] });

  const property = { name: 'status', namespace: 'urn:example', xml: 1 };
  await context.insert('infostore_property', [
    { ...property, id: FILE.report, value: '<final/>' },
    { ...property, id: FILE.bobs, value: NOT_HERS },
  ]);
  const share = (folder_id: number, object_id: number, from: number, permission_id: number) => ({
    module: MODULE.drive,
    folder_id,
    object_id,
    permission_id,
    created_by: from,
    shared_by: from,
    bits: 1,
  });
  await context.insert('object_permission', [
    share(FOLDER.pictures, FILE.photo, anna.id, bob.id),
    share(bob.folders.myFiles, FILE.bobs, bob.id, anna.id),
  ]);
}
