import type { Command } from '../command.js';
import { aheadOption, baseOption, readBases } from '../options/ahead.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';
import { contextOption, importChoiceOptions, readImportChoices } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';
import { reportOptions } from '../options/report.js';
import { readTeamOptions, teamOptions } from '../options/team.js';

export const importCommand: Command = {
  name: 'import',
  summary: 'Create the user or the team of an archive in a context.',
  usage: 'FILE --context CTX',
  paragraphs: [
    'Checks the archive and the target, and lists all obstacles at once. Then it writes the files, and all rows in ' +
      'one transaction. The user and every item get new IDs. After a failure the target is as it was; after a crash, ' +
      'run cleanup.',
  ],
  arguments: [archiveArgument],
  options: [
    contextOption('context', 'The target context'),
    ...importChoiceOptions,
    ...teamOptions,
    ...reportOptions,
    aheadOption,
    baseOption,
    {
      name: 'source-ox-config',
      group: 'rare',
      value: 'DIR',
      description:
        "The source's configuration directory, or a copy of it, to re-encrypt stored passwords where needed.",
    },
    {
      name: 'allow-redacted',
      group: 'consent',
      description: 'Load a redacted archive, with placeholder files and a disabled account.',
    },
    ...archiveInputOptions,
    ...installationOptions,
  ],
  examples: [
    { description: 'Ask whether it would work', command: 'usercopy import anna.zip --context 42 --dry-run' },
    { description: 'Import', command: 'usercopy import anna.zip --context 42' },
    {
      description: 'Settle a clash of names',
      command: 'usercopy import anna.zip --context 42 --login anna.b --email anna.b@example.com',
    },
  ],
  async run(invocation) {
    const { input } = invocation;
    const options = {
      installation: readInstallation(invocation),
      context: input.required('context'),
      allowRedacted: input.flag('allow-redacted'),
      sourceOxConfig: input.text('source-ox-config'),
      ahead: input.flag('ahead'),
      ...readBases(input),
      ...readImportChoices(input),
      ...readTeamOptions(invocation),
      ...(await readArchiveInput(invocation)),
    };
    const { importUser } = await import('#api');
    const { showSummary } = await import('../show-summary.js');
    const { importSummary } = await import('../views/import.js');
    return showSummary(invocation, async (cases) => {
      const result = await importUser({ ...options, ...cases });
      return { data: result, summary: importSummary(result, input) };
    });
  },
};
