import { sql } from 'kysely';
import type { Kind, Scope, Source } from '#model';
import {
  author,
  context,
  exportOnce,
  fixed,
  IdSet,
  newId,
  ref,
  type Settler,
  sensitive,
  storedFile,
  table,
  word,
} from '#model';
import { type Store, storeOfUser } from '#ox';
import { HIDDEN_FILE, IN_FOREIGN_FOLDER, ORPHAN_ITEM } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { origin } from '../folders/origin.js';
import { inGoneFolders } from '../folders/orphans.js';
import { driveFolders } from '../folders/own-folders.js';
import { davProperties } from '../folders/properties.js';
import { auditFileShares } from '../folders/shares.js';
import { ids } from '../ids.js';
import { isNoneOf } from '../principals.js';
import { words } from '../vocabulary.js';
import * as findings from './findings.js';
import { MEDIA_PENDING } from './findings.js';
import { versionMerge } from './merge.js';

const files = table('infostore', {
  about: { noun: 'file', item: 'id', folder: 'folder_id' },
  async rows(scope) {
    const { readable, limited, singleFiles } = await scope.once(driveFolders);
    return [{ folder_id: readable }, { folder_id: limited, id: singleFiles }];
  },
  shared: true,
  merge: { stamp: 'last_modified' },
  key: ['id'],
  quota: 'infostore',
  columns: {
    cid: context(),
    id: newId(ids.document),
    folder_id: ref(ids.folder),
    created_by: author(),
    // The column is nullable, but OX fails on NULL.
    changed_by: author(),
    locked_until: fixed(undefined),
    origin,
  },
  plain: ['version', 'color_label', 'creating_date', 'last_modified'],
});

/** The first member, and the creators of those folders that hold files. */
async function storeOwners(scope: Scope): Promise<IdSet> {
  const { ids: folders, creatorOf } = await scope.once(driveFolders);
  if ([...creatorOf.values()].every((creator) => creator === scope.user)) return new IdSet([scope.user]);
  const filled = await scope.column('infostore', { folder_id: folders }, 'folder_id', { distinct: true });
  return new IdSet([scope.user, ...(await scope.column('oxfolder_tree', { fuid: filled }, 'created_from')).values]);
}

/** Content lies in the store of whoever created the file's folder. The same location can exist in several stores. */
async function settleVersions({ scope, report }: Source): Promise<Settler> {
  const stores = new Map<unknown, Store>();
  for (const creator of (await storeOwners(scope)).values) {
    stores.set(creator, await storeOfUser(scope.context, creator));
  }
  const oneStore = new Set([...stores.values()].map(({ owner }) => owner)).size === 1;
  const folderOwner = sql`(SELECT f.created_from FROM infostore AS i JOIN oxfolder_tree AS f ON f.cid = i.cid AND f.fuid = i.folder_id
    WHERE i.cid = infostore_document.cid AND i.id = infostore_document.infostore_id LIMIT 1)`;
  return {
    lookups: oneStore ? {} : { folderOwner },
    store: (lookups) => stores.get(oneStore ? scope.user : lookups.folderOwner) as Store,
    row(row) {
      // OX never takes up a pending extraction again.
      if (!String(row.media_status).startsWith('pending')) return row;
      report.add(MEDIA_PENDING, 'infostore_document.media_status', {
        object: { noun: 'file', id: row.infostore_id, name: row.filename?.toString() },
      });
      return { ...row, media_status: undefined };
    },
  };
}

/** Together they would tell a known photo as surely as its checksum. */
const READ_FROM_PICTURE = [
  'capture_date',
  'width',
  'height',
  'camera_iso_speed',
  'camera_aperture',
  'camera_exposure_time',
  'camera_focal_length',
];

const versions = table('infostore_document', {
  about: { noun: 'version', name: 'filename', item: 'infostore_id', namesItem: true },
  rows: async (scope) => ({ infostore_id: await scope.ids(ids.document) }),
  shared: true,
  merge: versionMerge,
  key: ['infostore_id', 'version_number'],
  columns: {
    cid: context(),
    infostore_id: ref(ids.document),
    created_by: author(),
    changed_by: author(),
    file_store_location: storedFile({
      store: 'drive',
      size: 'file_size',
      md5: 'file_md5sum',
      // A version without content keeps its name and history, and OX delivers it as empty.
      withoutFile: (row) => ({ ...row, file_store_location: undefined, file_size: '0', file_md5sum: undefined }),
    }),
    file_mimetype: words.mimeType,
    file_md5sum: sensitive(),
    url: sensitive(),
    meta: sensitive(),
    media_meta: sensitive(),
    geolocation: sensitive(),
    ...Object.fromEntries(READ_FROM_PICTURE.map((column) => [column, sensitive()])),
    media_status: word(/(?:none|pending|success|failure|error)(?:@\d{1,3})?/),
  },
  personal: ['title', 'description', 'categories', 'filename', 'file_version_comment', 'camera_make', 'camera_model'],
  plain: ['version_number', 'creating_date', 'last_modified', 'file_size'],
  settle: settleVersions,
});

async function reportHiddenFiles({ scope, report }: Source): Promise<void> {
  const { limited, singleFiles } = await scope.once(driveFolders);
  await scope.each('infostore', { folder_id: limited }, ['id', 'folder_id', 'created_by'], (file) => {
    if (singleFiles.has(file.id)) return;
    report.add(HIDDEN_FILE, 'infostore', {
      object: { noun: 'file', id: file.id, folder: file.folder_id },
      party: { noun: 'user', id: file.created_by },
    });
  });
}

export const drive: Kind = {
  name: 'drive',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [files, versions, davProperties('infostore_property', ids.document)],
  reportLeftBehind: exportOnce(async (source) => {
    const { scope, report } = source;
    await reportHiddenFiles(source);
    const foreign = await scope.once(foreignFolders);
    const created = { created_by: scope.users };
    for (const [finding, rows] of [
      [IN_FOREIGN_FOLDER, { ...created, folder_id: foreign }],
      [ORPHAN_ITEM, await inGoneFolders<'infostore'>(scope, created, 'folder_id')],
    ] as const) {
      await scope.each('infostore', rows, ['id', 'folder_id'], ({ id, folder_id }) =>
        report.add(finding, 'infostore', { object: { noun: 'file', id, folder: folder_id } }),
      );
    }
    const ofOthers = await scope.column(
      'infostore',
      { folder_id: foreign, where: isNoneOf(scope, 'created_by') },
      'id',
    );
    const uploaded = { ...created, infostore_id: ofOthers };
    await scope.each('infostore_document', uploaded, ['infostore_id', 'version_number'], (version) =>
      report.add(IN_FOREIGN_FOLDER, 'infostore_document', {
        object: { noun: 'version', id: `${version.infostore_id}/${version.version_number}` },
      }),
    );
  }),
  audit: (_target, copy) => auditFileShares(copy),
};
