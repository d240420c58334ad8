import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** A file that mocks a module needs a worker of its own, and says so in its name. */
const ISOLATED = '**/*.isolated.test.ts';
const FOLDERS = ['packages/*/test', 'test'];

/** What every run of tests shares, `npm run test:sites` too. */
export const shared = {
  setupFiles: ['test/support/file-setup.ts'],
  // `_` would tell the tested command that it runs under nohup, if the tests do.
  env: { AWS_EC2_METADATA_DISABLED: 'true', _: '' },
  tags: [{ name: 'slow', description: 'Left out by `npm test`, and run by `npm run test:sites`.' }],
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    // A worker more than there are cores costs more to warm up than it saves. More than eight would crowd the database.
    maxWorkers: Math.min(8, availableParallelism()),
    projects: [
      {
        test: {
          ...shared,
          name: 'tests',
          include: FOLDERS.map((folder) => `${folder}/**/*.test.ts`),
          exclude: [ISOLATED, 'test/sites/**'],
          // A worker loads the packages once, and keeps them and its command's process for the next file.
          isolate: false,
        },
      },
      { test: { ...shared, name: 'isolated', include: FOLDERS.map((folder) => `${folder}/${ISOLATED}`) } },
    ],
  },
});
