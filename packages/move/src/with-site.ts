import type { InstallationOptions, Site } from '#ox';

/** Opens an installation for as long as `use` runs. The drivers are loaded only now, since some commands need none. */
export async function withSite<T>(
  options: InstallationOptions | undefined,
  use: (site: Site) => Promise<T>,
): Promise<T> {
  const [ox, { openFilestore }] = await Promise.all([import('#ox'), import('#filestore')]);
  const site = new ox.Site(options ?? {}, openFilestore);
  try {
    return await use(site);
  } finally {
    await site.close();
  }
}
