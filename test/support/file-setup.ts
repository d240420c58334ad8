import { afterAll, beforeEach } from 'vitest';
import { cleanupScope } from './cleanup.js';

afterAll(cleanupScope());
beforeEach(({ onTestFinished }) => onTestFinished(cleanupScope()));
