import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { exportUser, importUser, validateArchive, verifyUser } from '#api';
import { addDriveFile, tempDirectory, tempPath } from '../support/index.js';
import { twoContexts } from './two-contexts.js';

const MIB = 1 << 20;

test('progress moves within one large file, in every step', async () => {
  const on = await twoContexts();
  await addDriveFile(on.context(1), on.context(1).user('anna'), { name: 'film', versions: [randomBytes(12 * MIB)] });
  const archive = tempPath('anna.zip');
  const midway = new Set();
  const common = {
    installation: { oxConfig: on.oxConfig },
    onProgress: ({ step, unit, done }) => unit === 'bytes' && done > MIB && done < 11 * MIB && midway.add(step),
  };
  await exportUser({ ...common, context: 1, user: 'anna', output: archive });
  await validateArchive({ ...common, archive });
  await importUser({ ...common, archive, context: 2, stateDir: tempDirectory() });
  await verifyUser({ ...common, archive, context: 2, user: 'anna' });
  expect([...midway]).toEqual(['export', 'validate', 'import', 'verify']);
});
