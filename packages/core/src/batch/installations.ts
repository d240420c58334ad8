import { type Installation, withInstallation } from '../../../ox/src/index.js';
import { type Site, targetOf } from './move.js';

/** An installation that cannot be reached is one error at the start, not one per row. */
export function withInstallations<T>(
  site: Site,
  use: (source: Installation, target: Installation) => Promise<T>,
): Promise<T> {
  const reached = <Result>(options: Site['installation'], next: (installation: Installation) => Promise<Result>) =>
    withInstallation(
      options,
      async (installation) => {
        // Any question makes it connect to the configdb.
        await installation.filestoreUri(0);
        return next(installation);
      },
      site.signal,
    );
  return reached(site.installation, (source) => reached(targetOf(site), (target) => use(source, target)));
}
