import type { Command } from '../command.js';
import { baseOption, readBases } from '../options/ahead.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';

export const validateCommand: Command = {
  name: 'validate',
  summary: 'Check that an archive is whole and refers to nothing outside itself.',
  usage: 'FILE',
  paragraphs: [
    'Checks every hash, row shape and reference, and names the entry and line of each problem. It needs no ' +
      'database. To learn whether a particular target would take the archive, run import with --dry-run.',
  ],
  arguments: [archiveArgument],
  options: [baseOption, ...archiveInputOptions],
  examples: [
    { description: 'Check an archive after a transfer', command: 'usercopy validate anna.zip' },
    { description: 'Accept a very large one', command: 'usercopy validate anna.zip --limit unpacked-size=20TiB' },
  ],
  async run(invocation) {
    const options = { ...readBases(invocation.input), ...(await readArchiveInput(invocation)) };
    const { validateArchive } = await import('#api');
    const { validateLines } = await import('../views/archive.js');
    const result = await validateArchive(options);
    return { data: result, lines: validateLines(result, invocation.input.flag('base')) };
  },
};
