import type { Archive } from '#archive';
import type { Report } from '#model';
import type { InstallationOptions } from '#ox';
import { secretConfigurationOf } from '#ox/secrets';
import { OWN_SECRET } from './findings.js';

/** Tells a later import that the source's secret is not the default, and nothing else about it. */
export async function noteSourceSecret(installation: InstallationOptions | undefined, report: Report): Promise<void> {
  // An export needs no secret, so it goes on without one that it may not read.
  const configuration = await secretConfigurationOf(installation).catch(() => undefined);
  if (configuration?.user?.some((template) => !template.isLoginPassword)) report.add(OWN_SECRET, 'user');
}

export async function hasOwnSecret(archive: Archive): Promise<boolean> {
  return (await archive.report()).some(({ code }) => code === OWN_SECRET.code);
}
