import type { Command } from '../command.js';
import { aheadOption, quickOption, readHalf } from '../options/ahead.js';
import { limitOption, readLimits } from '../options/archive.js';
import { contextOption, exportChoiceOptions, importChoiceOptions, readExportChoices } from '../options/choices.js';
import { hostOptions, queueOption, readHost } from '../options/queue.js';
import { detailsOption } from '../options/report.js';
import { meetingOptions, readMeetingChoices } from '../options/team.js';

const FOR_EVERY_ROW = ['filestore', 'drop-column', 'drop-table', 'allow-disabled-context'];

export const batchCommand: Command = {
  name: 'batch',
  summary: 'Move a whole list of users.',
  usage: 'LIST',
  paragraphs: [
    'Checks the whole list, and then copies and verifies each user in a transaction of their own. A bad row fails ' +
      'alone, and makes the exit code 1. The originals are never changed.',
    'For users.csv, the outcome of each row goes to users.result.csv, and what has to be redone to users.todo.csv. ' +
      'The directory users.progress records who has been moved. Run again, also after a crash, it skips those users ' +
      'whose copy is still in the target, and only those.',
    'A dry run writes the same two files. If a real run has begun, it names them users.dry-run.result.csv and ' +
      'users.dry-run.todo.csv.',
  ],
  arguments: [
    {
      name: 'LIST',
      description:
        'A CSV file with the columns user, from_context and to_context, and optionally login, email and display_name, or into for a user who exists in the target. ' +
        'Rows with the same value in the column team move together, and keep what joins them. ' +
        'With --from-context and --to-context it needs only user, so the output of "users --csv" will do.',
    },
  ],
  options: [
    { ...contextOption('from-context', 'The source context of rows that name none'), required: false },
    { ...contextOption('to-context', 'The target context of rows that name none'), required: false },
    { name: 'dry-run', description: 'Name every bad row, sum up the quota per target, and move nobody.' },
    {
      name: 'jobs',
      value: 'N',
      description:
        'How many users are moved at once. Default: 4. With --queue, how many are in the queue at once: 1000.',
    },
    { ...queueOption, description: `Hand the rows to workers, and wait for them. ${queueOption.description}` },
    {
      name: 'encoding',
      group: 'rare',
      value: 'NAME',
      description: 'The encoding of a list that is neither Unicode nor Western Windows-1252, such as windows-1250.',
    },
    ...exportChoiceOptions,
    { ...detailsOption, description: 'Show every finding, with its code and what to do about it.' },
    ...importChoiceOptions.filter(({ name }) => FOR_EVERY_ROW.includes(name)),
    ...meetingOptions,
    aheadOption,
    quickOption,
    limitOption,
    ...hostOptions,
  ],
  examples: [
    { description: 'Find the bad rows', command: 'usercopy batch users.csv --dry-run' },
    {
      description: 'Move to another installation, eight users at a time',
      command: 'usercopy batch users.csv --to-ox-config target/etc --include all --jobs 8',
    },
    {
      description: 'Move the users of one context',
      command: 'usercopy batch users.csv --from-context 7001 --to-context 42',
    },
    { description: 'Let workers do it', command: 'usercopy batch users.csv --queue redis://queue.example.com' },
  ],
  async run(invocation) {
    const { input, terminal, step } = invocation;
    const options = {
      list: input.argument('LIST'),
      fromContext: input.text('from-context'),
      toContext: input.text('to-context'),
      host: readHost(invocation),
      choices: {
        ...readExportChoices(input),
        filestore: input.integer('filestore'),
        dropColumns: input.list('drop-column'),
        dropTables: input.list('drop-table'),
        allowDisabledContext: input.flag('allow-disabled-context'),
        ...readMeetingChoices(input),
        limits: readLimits(input),
        ...readHalf(input),
      },
      dryRun: input.flag('dry-run'),
      jobs: input.integer('jobs', { max: 100_000 }),
      queue: input.text('queue'),
      encoding: input.text('encoding'),
    };
    const { runBatch } = await import('#batch');
    const { batchProgress } = await import('../output/batch-progress.js');
    const { batchError, batchSummary, failureLine } = await import('../views/batch.js');
    const { showSummary } = await import('../show-summary.js');
    return showSummary(invocation, async () => {
      const { stoppedBy, ...result } = await runBatch({
        ...options,
        signal: step.signal,
        onProgress: batchProgress(terminal),
        onNote: (note) => terminal.note(note),
        onFailure: (failure) => terminal.note(failureLine(failure)),
      });
      return { data: result, summary: batchSummary(result, input), error: stoppedBy ?? batchError(result) };
    });
  },
};
