import type { Site } from '#ox';
import type { CopyOptions } from '../options.js';
import { withSite } from '../with-site.js';

/** The two ends of a copy. Within one installation they are the same site. */
export interface Sites {
  readonly source: Site;
  readonly target: Site;
}

export function withSites<T>(
  { installation, toInstallation }: Pick<CopyOptions, 'installation' | 'toInstallation'>,
  use: (sites: Sites) => Promise<T>,
): Promise<T> {
  return withSite(installation, (source) =>
    toInstallation ? withSite(toInstallation, (target) => use({ source, target })) : use({ source, target: source }),
  );
}
