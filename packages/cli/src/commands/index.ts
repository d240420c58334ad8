import type { Command } from '../command.js';
import { batchCommand } from './batch.js';
import { cleanupCommand } from './cleanup.js';
import { copyCommand } from './copy.js';
import { exportCommand } from './export.js';
import { extractCommand } from './extract.js';
import { importCommand } from './import.js';
import { inspectCommand } from './inspect.js';
import { redactCommand } from './redact.js';
import { serveCommand } from './serve.js';
import { validateCommand } from './validate.js';
import { verifyCommand } from './verify.js';
import { workerCommand } from './worker.js';

/** In the order of the help. After changing a command, run `npx tsx scripts/generate-commands-page.ts`. */
export const commands: readonly Command[] = [
  exportCommand,
  inspectCommand,
  validateCommand,
  extractCommand,
  redactCommand,
  importCommand,
  verifyCommand,
  copyCommand,
  batchCommand,
  workerCommand,
  cleanupCommand,
  serveCommand,
];
