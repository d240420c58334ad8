import { UsageError } from '#errors';
import type { VerifyOptions } from '#move';
import type { Command } from '../command.js';
import type { Input } from '../input.js';
import { quickOption } from '../options/ahead.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';
import { contextOption, readOptionalUser, userOptions } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';
import { detailsOption } from '../options/report.js';

function readSide(input: Input): VerifyOptions['side'] {
  const [side, other] = (['source', 'copy'] as const).filter((flag) => input.flag(flag));
  if (other) throw new UsageError('conflicting-options', 'Give --source or --copy, not both.');
  return side;
}

export const verifyCommand: Command = {
  name: 'verify',
  summary: 'Compare a user with an archive, row by row and byte by byte.',
  usage: 'FILE (--context CTX | --source)',
  paragraphs: [
    'Against an imported copy it proves that everything arrived, up to the new IDs and the changes that import ' +
      'makes. Against the original it shows whether the user has changed anything since the export. It changes ' +
      'nothing. If there are differences, it names them and exits with 5.',
    'It finds the copy by the marker that the import has left, so --user is needed only for a copy that usercopy 0.1 ' +
      'made, or where there are several. With --source or --copy, a user on the other side is refused with exit ' +
      'code 4. The options that repeat those of the import mean --copy.',
  ],
  arguments: [archiveArgument],
  options: [
    { ...contextOption('context', "The user's context"), required: false },
    { name: 'copy', description: 'The copy is meant. Refuse the original.' },
    { name: 'source', description: 'The original is meant. Refuse a copy. The archive names its context and user.' },
    ...userOptions,
    { name: 'email', group: 'rare', value: 'ADDRESS', description: 'The --email that the import was given.' },
    {
      name: 'display-name',
      group: 'rare',
      value: 'NAME',
      description: 'The --display-name that the import was given.',
    },
    {
      name: 'drop-table',
      group: 'rare',
      value: 'TABLE',
      repeatable: true,
      description: 'A --drop-table that the import was given.',
    },
    {
      name: 'source-ox-config',
      group: 'rare',
      value: 'DIR',
      description: 'The --source-ox-config that the import was given.',
    },
    quickOption,
    detailsOption,
    ...archiveInputOptions,
    ...installationOptions,
  ],
  examples: [
    { description: 'Check the copy', command: 'usercopy verify anna.zip --context 42 --copy' },
    {
      description: 'Check that the original is unchanged',
      command: 'usercopy verify anna.zip --source',
    },
  ],
  async run(invocation) {
    const { input } = invocation;
    const options = {
      installation: readInstallation(invocation),
      side: readSide(input),
      quick: input.flag('quick'),
      context: input.text('context'),
      user: readOptionalUser(input),
      email: input.text('email'),
      displayName: input.text('display-name'),
      dropTables: input.list('drop-table'),
      stateDir: input.text('state-dir'),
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
