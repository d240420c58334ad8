import { UsageError } from '#errors';
import { withSite } from '#move';
import type { Command } from '../command.js';
import { installationOptions, readInstallation } from '../options/installation.js';

export const cleanupCommand: Command = {
  name: 'cleanup',
  summary: 'Finish or take back the imports and undos that a crash has stopped.',
  usage: '',
  paragraphs: [
    'Reads the journals in the state directory and asks the database whether each import committed. If it did, the ' +
      'import is finished; if not, its files are removed. A running import is left alone. Run it with the same state ' +
      'directory and installation as the import. It exits with 1 if it could not finish with an import, or if one went to ' +
      'another installation.',
    'Files that went ahead of a move are listed, and stay unless you add --abandon.',
  ],
  options: [
    { name: 'dry-run', description: 'Say what would be done, and change nothing.' },
    { name: 'abandon', group: 'ahead', description: 'Remove the files that went ahead and wait for a move.' },
    {
      name: 'user',
      short: 'u',
      group: 'ahead',
      value: 'LOGIN',
      description: 'Abandon only those of the user who is to get this login.',
    },
    ...installationOptions,
  ],
  examples: [
    { description: 'See what a crash left behind', command: 'usercopy cleanup --dry-run' },
    { description: 'Clean it up', command: 'usercopy cleanup' },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const { cleanUp } = await import('#move/cleanup');
    const { cleanupError, cleanupLines } = await import('../views/cleanup.js');
    const options = {
      stateDir: input.text('state-dir'),
      dryRun: input.flag('dry-run'),
      abandon: input.flag('abandon'),
      user: input.text('user'),
      signal: step.signal,
    };
    if (options.user !== undefined && !options.abandon) {
      throw new UsageError('missing-option', '--user says whose waiting files to remove. Add --abandon.');
    }
    const result = await withSite(readInstallation(invocation), (site) => cleanUp(site, options));
    return { data: result, lines: cleanupLines(result), error: cleanupError(result) };
  },
};
