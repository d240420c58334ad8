import type { CopyOptions } from '#move';
import { aboutTarget, type Sites, withSites } from '#move/copy';

/** What a batch or a worker is told about the machine that it runs on. None of it travels through a queue. */
export type HostOptions = Pick<CopyOptions, 'installation' | 'toInstallation' | 'stateDir'>;

/** What the process that moves a user brings to the move. */
export interface Host extends HostOptions, Pick<CopyOptions, 'signal'> {
  readonly sites: Sites;
}

/** Opens both sites. One that cannot be reached is one error at the start, not one per row. */
export function withHost<T>(
  options: HostOptions,
  signal: AbortSignal | undefined,
  use: (host: Host) => Promise<T>,
): Promise<T> {
  return withSites(options, async (sites) => {
    await sites.source.check(signal);
    await aboutTarget(options, sites.target.check(signal));
    return use({ ...options, sites, signal });
  });
}
