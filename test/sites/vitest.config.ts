import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { shared } from '../../vitest.config.js';

export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: {
    ...shared,
    include: ['test/sites/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    // A file can run a cluster of three servers.
    maxWorkers: 2,
  },
});
