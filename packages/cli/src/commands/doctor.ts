import { withSite } from '#move';
import type { Command } from '../command.js';
import { contextOption } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';

export const doctorCommand: Command = {
  name: 'doctor',
  summary: 'Check that this host can import into an installation, or export from it.',
  usage: '[--context CTX] [--source]',
  paragraphs: [
    "Checks OX's configuration, the database servers, their versions and rights, a cluster's limits, the filestores " +
      'and pending journals. It changes nothing. It exits with 4 if an import could not work.',
    'Without --context it looks at one context for each database schema and each filestore.',
  ],
  options: [
    { ...contextOption('context', 'Check only this context'), required: false },
    { name: 'source', description: 'Check what an export needs, and not what an import needs.' },
    ...installationOptions,
  ],
  examples: [
    { description: 'Check the target', command: 'usercopy doctor --context 42' },
    { description: 'Check the source', command: 'usercopy doctor --source --context 7001' },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const options = { context: input.text('context'), source: input.flag('source'), stateDir: input.text('state-dir') };
    const { examineSite } = await import('#move/survey');
    const { doctorError, doctorLines } = await import('../views/doctor.js');
    const result = await withSite(readInstallation(invocation), (site) => examineSite(site, { ...options, ...step }));
    return { data: result, lines: doctorLines(result), error: doctorError(result) };
  },
};
