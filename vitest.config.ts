import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/file-setup.ts'],
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    // Much of a test is waiting for a server, so even two cores carry two files. More than eight would crowd the database.
    maxWorkers: Math.min(8, Math.max(2, availableParallelism() - 1)),
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
