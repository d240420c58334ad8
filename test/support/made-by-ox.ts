import type { Installation } from '../../samples/builder/installation.js';
import { fillMadeByOx } from '../../samples/made-by-ox/load.js';
import { emptyInstallation, type InstallationChoices } from './installations.js';

export { MADE_BY_OX } from '../../samples/made-by-ox/load.js';

/** The installation that a running OX 8.19 wrote, with its source context and its target context. */
export async function madeByOx(choices: Omit<InstallationChoices, 'version'> = {}): Promise<Installation> {
  const installation = await emptyInstallation({ ...choices, version: '8.19' });
  await fillMadeByOx(installation);
  return installation;
}
