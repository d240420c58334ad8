import { UsageError } from '#errors';
import type { Command, Invocation, Outcome } from '../command.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';
import { allowDisabledContextOption, contextOption, readOptionalUser, userOptions } from '../options/choices.js';
import { readInstallation, targetInstallationOptions } from '../options/installation.js';
import { hostOptions, readHost } from '../options/queue.js';

const ONLY_FOR_ARCHIVES = ['context', 'other-archive', 'source-ox-config', ...userOptions.map(({ name }) => name)];
const ONLY_FOR_LISTS = targetInstallationOptions.map(({ name }) => name);

function readChoices({ input }: Invocation, unfit: readonly string[], subject: string) {
  const misplaced = unfit.find((name) => input.flag(name));
  if (misplaced) throw new UsageError('conflicting-options', `--${misplaced} cannot be used to undo ${subject}.`);
  return {
    dryRun: input.flag('dry-run'),
    force: input.flag('force'),
    allowDisabledContext: input.flag('allow-disabled-context'),
  };
}

async function undoList(invocation: Invocation, list: string): Promise<Outcome> {
  const choices = readChoices(invocation, ONLY_FOR_ARCHIVES, 'a whole batch');
  const { undoBatch } = await import('#batch');
  const { batchUndoError, batchUndoLines } = await import('../views/undo.js');
  const result = await undoBatch({ ...choices, list, host: readHost(invocation), signal: invocation.step.signal });
  return { data: result, lines: batchUndoLines(result, invocation), error: batchUndoError(result) };
}

async function undoArchive(invocation: Invocation): Promise<Outcome> {
  const { input } = invocation;
  const options = {
    ...readChoices(invocation, ONLY_FOR_LISTS, 'an archive'),
    installation: readInstallation(invocation),
    context: input.required('context'),
    user: readOptionalUser(input),
    otherArchive: input.flag('other-archive'),
    sourceOxConfig: input.text('source-ox-config'),
    stateDir: input.text('state-dir'),
    ...(await readArchiveInput(invocation)),
  };
  const { undoImport } = await import('#api');
  const { undoLines } = await import('../views/undo.js');
  const result = await undoImport(options);
  return { data: result, lines: undoLines(result, invocation) };
}

export const undoCommand: Command = {
  name: 'undo',
  summary: 'Take an import back.',
  usage: '(FILE --context CTX | LIST.csv)',
  paragraphs: [
    'Deletes the user that the import of this archive has created, with all rows and files. After import --into it ' +
      'deletes what that import has added, and restores what it has changed. It works in one transaction; after a ' +
      'crash, run cleanup.',
    "It finds the copy by the import's marker, so it never touches an original or anybody else. It exits with 4 if the " +
      'copy has changed since, unless --force is given, and always if shares, meetings or items of other people refer to it.',
    'Given the list of a batch, it takes back every copy that this batch has made. It compares each with its ' +
      'original, so give it the installations that the batch had. A copy that it must leave makes the exit code 1.',
  ],
  arguments: [
    {
      ...archiveArgument,
      description: `${archiveArgument.description} A name that ends in .csv is the list of a batch.`,
    },
  ],
  options: [
    { ...contextOption('context', "The copy's context"), required: false },
    { name: 'dry-run', description: 'Check everything, say what would go, and change nothing.' },
    ...userOptions.map((option) => ({ ...option, group: 'rare' as const })),
    {
      name: 'force',
      group: 'consent',
      description: 'Take the import back although the copy has changed since. Those changes are lost.',
    },
    {
      name: 'other-archive',
      group: 'consent',
      description:
        'Take back a copy that came from another archive of the same original, such as one that copy has made.',
    },
    allowDisabledContextOption,
    {
      name: 'source-ox-config',
      group: 'rare',
      value: 'DIR',
      description: 'The --source-ox-config that the import was given.',
    },
    ...archiveInputOptions,
    ...hostOptions,
  ],
  examples: [
    { description: 'See what would go', command: 'usercopy undo anna.zip --context 42 --dry-run' },
    {
      description: 'End a rehearsal in which you have logged in',
      command: 'usercopy undo anna.zip --context 42 --force',
    },
    { description: 'Take a whole batch back', command: 'usercopy undo users.csv' },
  ],
  run(invocation) {
    const file = invocation.input.argument('FILE');
    return /\.csv$/i.test(file) ? undoList(invocation, file) : undoArchive(invocation);
  },
};
