import { createHash } from 'node:crypto';
import type { UserTables } from '#ox';
import type { Context } from './context.js';
import { FOLDER_TYPE, type FolderRow, MODULE, ownerPermission } from './folders.js';
import type { NewRow } from './insert-statement.js';
import type { User } from './provision-user.js';

type Content = Buffer | string;

/** Adds a folder with its owner's permission, and returns its ID. */
export async function addFolder(
  context: Context,
  owner: Pick<User, 'id'>,
  row: FolderRow & { readonly fname: string; readonly parent: number; readonly module: number },
): Promise<number> {
  const fuid = row.fuid ?? (await context.nextId('folder'));
  const type = row.type ?? (row.module === MODULE.drive ? FOLDER_TYPE.public : FOLDER_TYPE.private);
  await context.insert('oxfolder_tree', {
    created_from: owner.id,
    changed_from: owner.id,
    permission_flag: type === FOLDER_TYPE.private ? 1 : 3,
    ...row,
    fuid,
    type,
  });
  await context.insert('oxfolder_permissions', ownerPermission(fuid, owner.id));
  await context.installation.write('UPDATE oxfolder_tree SET subfolder_flag = 1 WHERE cid = ? AND fuid = ?', [
    context.id,
    row.parent,
  ]);
  return fuid;
}

export type DriveVersion = NewRow<UserTables['infostore_document']> & { readonly content: Content };

export type DriveFile = NewRow<UserTables['infostore']> & {
  readonly name: string;
  /** Oldest first; the last is current unless `version` says otherwise. None makes a note without content. */
  readonly versions: readonly (Content | DriveVersion)[];
};

/** Adds a Drive file, by default in "My files", and returns its ID. `owner` owns its folder, and so its store. */
export async function addDriveFile(
  context: Context,
  owner: Pick<User, 'id' | 'store' | 'folders'>,
  { name, versions, ...row }: DriveFile,
): Promise<number> {
  const id = row.id ?? (await context.nextId('infostore'));
  const author = { created_by: row.created_by ?? owner.id, changed_by: row.created_by ?? owner.id };
  const common = { ...author, infostore_id: id, title: name };
  const documents: NewRow<UserTables['infostore_document']>[] = [{ ...common, version_number: 0, file_size: 0 }];
  for (const version of versions) {
    const { content, file_store_location, ...columns }: DriveVersion =
      typeof version === 'string' || Buffer.isBuffer(version) ? { content: version } : version;
    documents.push({
      ...common,
      version_number: documents.length,
      filename: name,
      file_mimetype: mimeType(name),
      file_size: Buffer.byteLength(content),
      file_md5sum: md5(content),
      file_store_location: await owner.store.put(content, file_store_location?.toString()),
      ...columns,
    });
  }
  const version = documents.at(-1)?.version_number;
  await context.insert('infostore', { ...author, folder_id: owner.folders.myFiles, version, ...row, id });
  await context.insert('infostore_document', documents);
  return id;
}

export type Attachment = NewRow<UserTables['prg_attachment']> & {
  readonly filename: string;
  readonly content: Content;
};

/** Adds an attachment, and returns its ID. The counter in a task's or contact's row is the caller's to set. */
export async function addAttachment(context: Context, { content, file_id, ...row }: Attachment): Promise<number> {
  const id = row.id ?? (await context.nextId('attachment'));
  await context.insert('prg_attachment', {
    file_mimetype: mimeType(row.filename),
    file_size: Buffer.byteLength(content),
    checksum: md5(content),
    file_id: await context.store.put(content, file_id?.toString()),
    ...row,
    id,
  });
  return id;
}

/** A POINT as MySQL stores it: SRID 0, then little-endian WKB. */
export function point(x: number, y: number): Buffer {
  const bytes = Buffer.from('000000000101000000'.padEnd(50, '0'), 'hex');
  bytes.writeDoubleLE(x, 9);
  bytes.writeDoubleLE(y, 17);
  return bytes;
}

function md5(content: Content): string {
  return createHash('md5').update(content).digest('hex');
}

function mimeType(name: string): string {
  const types: Record<string, string> = {
    txt: 'text/plain',
    csv: 'text/csv',
    png: 'image/png',
    zip: 'application/zip',
  };
  return types[name.split('.').at(-1) ?? ''] ?? 'application/octet-stream';
}
