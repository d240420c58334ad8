import type { InstallationOptions, Site } from '#ox';

/** Opens an installation for as long as `use` runs. The drivers are loaded only now, since some commands need none. */
export async function withSite<T>(
  options: InstallationOptions | undefined,
  use: (site: Site) => Promise<T>,
): Promise<T> {
  const ox = await import('#ox');
  const site = new ox.Site(options ?? {});
  try {
    return await use(site);
  } finally {
    await site.close();
  }
}
