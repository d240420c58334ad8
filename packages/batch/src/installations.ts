import { aboutTarget } from '#move/copy';
import { type Installation, withInstallation } from '#ox';
import { type Site, targetOf } from './move.js';

/** Any question makes it connect to the configdb. */
const reach = (installation: Installation) => installation.filestoreUri(0);

/** An installation that cannot be reached is one error at the start, not one per row. */
export function withInstallations<T>(
  site: Site,
  use: (source: Installation, target: Installation) => Promise<T>,
): Promise<T> {
  const withTarget = <Result>(next: (target: Installation) => Promise<Result>) =>
    withInstallation(targetOf(site), next, site.signal);
  return withInstallation(
    site.installation,
    async (source) => {
      await reach(source);
      await aboutTarget(site, withTarget(reach));
      return withTarget((target) => use(source, target));
    },
    site.signal,
  );
}
