import { join, posix, resolve } from 'node:path';
import { RefusalError, UsageError } from '#errors';
import { s3SettingsOf } from './s3-settings.js';

/** Directories as OX knows them and where they are here, the longest first. */
export type PathOverrides = readonly { readonly from: string; readonly to: string }[];

export function pathOverrides(paths: Readonly<Record<string, string>>): PathOverrides {
  return Object.entries(paths)
    .map(([from, to]) => {
      const directory = /^file:/i.test(from) ? directoryOf(from) : from;
      if (!directory?.startsWith('/') || to === '') {
        throw new UsageError(
          'invalid-filestore-path',
          `${JSON.stringify(`${from}=${to}`)} does not name two directories, the first by its absolute path. ` +
            'Write --filestore-path FROM=TO, as in /var/opt/filestore=/mnt/ox.',
        );
      }
      return { from: posix.join(directory, '/'), to: resolve(to) };
    })
    .sort((a, b) => b.from.length - a.from.length);
}

/** From `filestore.uri` and the `filestore_name` of a context or a user. */
export function resolveFilestore(
  uri: string,
  storeName: string,
  properties: ReadonlyMap<string, string>,
  paths: PathOverrides,
) {
  const shown = uri.replace(/\/\/.*@/s, '//').replace(/\?.*/s, '?…');
  const scheme = /^([a-z][a-z0-9+.-]*):/i.exec(uri)?.[1]?.toLowerCase() ?? 'file';
  if (scheme !== 'file' && scheme !== 's3') {
    throw new RefusalError(
      'unsupported-filestore',
      `The filestore ${shown} is of the kind "${scheme}", and usercopy supports "file" and "s3". ` +
        "Move the files to such a store first, with OX's movecontextfilestore or moveuserfilestore.",
    );
  }
  if (/^\/|^$|\0|(^|\/)\.\.?(\/|$)/.test(storeName)) {
    throw new RefusalError(
      'location-outside-filestore',
      `The store name ${JSON.stringify(storeName)} does not lead to a place inside the filestore ${shown}. ` +
        'Correct the filestore_name of the context or the user.',
    );
  }
  const invalid = (form: string) =>
    new RefusalError(
      'invalid-filestore-uri',
      `The filestore URI ${JSON.stringify(shown)} is not of the form ${form}. Correct it in the configdb.`,
    );

  if (scheme === 's3') {
    const [, filestoreId, path = ''] = /^s3:\/\/([^/?#@]+)([^?#]*)$/i.exec(uri) ?? [];
    const prefix = prefixOf(`${path.replace(/\/$/, '')}/${storeName}`.replace(/^\/+|\/+$/g, ''));
    if (!filestoreId || !prefix)
      throw invalid(`s3://ID, or OX has no key prefix for the store ${JSON.stringify(storeName)}`);
    return { scheme, prefix, settings: s3SettingsOf(filestoreId, properties) } as const;
  }
  const base = directoryOf(uri);
  if (base === undefined) throw invalid('file:/absolute/path');
  const directory = posix.join(base, storeName, '/');
  const override = paths.find(({ from }) => directory.startsWith(from));
  return {
    scheme,
    directory: resolve(override ? join(override.to, directory.slice(override.from.length)) : directory),
  } as const;
}

/** Where a store is, in the shape that the filestore package opens. */
export type FilestoreAddress = ReturnType<typeof resolveFilestore>;

function directoryOf(uri: string): string | undefined {
  const path = /^(?:file:)?(?:\/\/)?(\/[^?#]*)$/i.exec(uri)?.[1];
  if (path === undefined || path.startsWith('//')) return undefined;
  try {
    const directory = decodeURIComponent(path);
    return directory.includes('\0') ? undefined : directory;
  } catch {
    return undefined;
  }
}

function prefixOf(path: string): string | undefined {
  if (/^\d+_ctx_(\d+_user_)?store$/.test(path)) return path.replaceAll('_', '');
  if (/_(ctx|user)_store$/.test(path)) return undefined;
  const prefix = path.replace(/[^\w!.*'()-]/g, '');
  return /^\.*$/.test(prefix) ? undefined : prefix;
}
