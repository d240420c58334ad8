import type { Command, CommandGroup } from '../command.js';
import { batchCommand } from './batch.js';
import { cleanupCommand } from './cleanup.js';
import { completionCommand } from './completion.js';
import { copyCommand } from './copy.js';
import { doctorCommand } from './doctor.js';
import { exportCommand } from './export.js';
import { extractCommand } from './extract.js';
import { importCommand } from './import.js';
import { inspectCommand } from './inspect.js';
import { redactCommand } from './redact.js';
import { serveCommand } from './serve.js';
import { undoCommand } from './undo.js';
import { usersCommand } from './users.js';
import { validateCommand } from './validate.js';
import { verifyCommand } from './verify.js';
import { workerCommand } from './worker.js';

/** In the order of the help. After changing a command, run `npx tsx scripts/generate-commands-page.ts`. */
export const commandGroups: readonly CommandGroup[] = [
  { title: 'Move a user', commands: [copyCommand, exportCommand, importCommand, verifyCommand, undoCommand] },
  { title: 'Move many users', commands: [usersCommand, batchCommand, workerCommand] },
  { title: 'Work with an archive', commands: [inspectCommand, validateCommand, extractCommand, redactCommand] },
  {
    title: 'Look after a host',
    commands: [doctorCommand, cleanupCommand, serveCommand, completionCommand(() => commands)],
  },
];

export const commands: readonly Command[] = commandGroups.flatMap((group) => group.commands);
