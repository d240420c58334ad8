import type { Command } from '../command.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';
import { contextOption, readUser, userOptions } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';
import { detailsOption } from '../options/report.js';

export const verifyCommand: Command = {
  name: 'verify',
  summary: 'Compare a user with an archive, row by row and byte by byte.',
  usage: 'FILE --context CTX (--user LOGIN | --user-id ID)',
  paragraphs: [
    'Against an imported copy it proves that everything arrived, up to the new IDs and the changes that import ' +
      'makes. Against the original it shows whether the user has changed anything since the export. It changes ' +
      'nothing. If there are differences, it names them and exits with 5.',
  ],
  arguments: [archiveArgument],
  options: [
    contextOption('context', "The user's context"),
    ...userOptions,
    { name: 'email', value: 'ADDRESS', description: 'The --email that the import was given.' },
    { name: 'display-name', value: 'NAME', description: 'The --display-name that the import was given.' },
    { name: 'drop-table', value: 'TABLE', repeatable: true, description: 'A --drop-table that the import was given.' },
    { name: 'source-ox-config', value: 'DIR', description: 'The --source-ox-config that the import was given.' },
    detailsOption,
    ...archiveInputOptions,
    ...installationOptions,
  ],
  examples: [
    { description: 'Check the copy', command: 'usercopy verify anna.zip --context 42 --user anna' },
    {
      description: 'Check that the original is unchanged',
      command: 'usercopy verify anna.zip --context 1 --user anna',
    },
  ],
  async run(invocation) {
    const { input } = invocation;
    const options = {
      installation: readInstallation(invocation),
      context: input.required('context'),
      user: readUser(input),
      email: input.text('email'),
      displayName: input.text('display-name'),
      dropTables: input.list('drop-table'),
      sourceOxConfig: input.text('source-ox-config'),
      ...(await readArchiveInput(invocation)),
    };
    const { verifyUser } = await import('#api');
    const { showSummary } = await import('../show-summary.js');
    const { differencesError, verifySummary } = await import('../views/verify.js');
    return showSummary(invocation, async () => {
      const result = await verifyUser(options);
      return { data: result, summary: verifySummary(result), error: differencesError(result) };
    });
  },
};
