import { afterAll, beforeEach, vi } from 'vitest';
import { cleanupScope } from './cleanup.js';

// The next file runs in the same process.
afterAll(() => void vi.unstubAllEnvs().unstubAllGlobals().restoreAllMocks().useRealTimers());
afterAll(cleanupScope());
beforeEach(({ onTestFinished }) => onTestFinished(cleanupScope()));
