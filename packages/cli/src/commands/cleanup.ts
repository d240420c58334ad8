import { withSite } from '#move';
import type { Command } from '../command.js';
import { installationOptions, readInstallation } from '../options/installation.js';

export const cleanupCommand: Command = {
  name: 'cleanup',
  summary: 'Finish or undo imports that a crash cut short.',
  usage: '',
  paragraphs: [
    'Reads the journals in the state directory and asks the database whether each import committed. If it did, the ' +
      'import is finished; if not, its files are removed. A running import is left alone. Run it with the same state ' +
      'directory and installation as the import. It exits with 1 if an import could not be settled, or went to ' +
      'another installation.',
  ],
  options: [{ name: 'dry-run', description: 'Say what would be done, and change nothing.' }, ...installationOptions],
  examples: [
    { description: 'See what a crash left behind', command: 'usercopy cleanup --dry-run' },
    { description: 'Settle it', command: 'usercopy cleanup' },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const { cleanUp } = await import('#move/cleanup');
    const { cleanupError, cleanupLines } = await import('../views/cleanup.js');
    const options = { stateDir: input.text('state-dir'), dryRun: input.flag('dry-run'), signal: step.signal };
    const result = await withSite(readInstallation(invocation), (site) => cleanUp(site, options));
    return { data: result, lines: cleanupLines(result), error: cleanupError(result) };
  },
};
