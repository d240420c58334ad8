import type { Command } from '../command.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';

export const inspectCommand: Command = {
  name: 'inspect',
  summary: 'Show what an archive holds.',
  usage: 'FILE',
  paragraphs: [
    'Shows who was exported, from where and when, counts and sizes per kind, the folder tree, the quota needed, and ' +
      'what was converted or left behind. It needs no database and reads no file content, so it is no check: ' +
      'that is what validate is for.',
  ],
  arguments: [archiveArgument],
  options: [...archiveInputOptions],
  examples: [
    { description: 'Look into an archive', command: 'usercopy inspect anna.zip' },
    { description: 'Open an encrypted one', command: 'usercopy inspect anna.zip.age --identity key.txt' },
  ],
  async run(invocation) {
    const options = await readArchiveInput(invocation);
    const { inspectArchive } = await import('../../../core/src/index.js');
    const { inspectLines } = await import('../views/archive.js');
    const result = await inspectArchive(options);
    return { data: result, lines: inspectLines(result) };
  },
};
