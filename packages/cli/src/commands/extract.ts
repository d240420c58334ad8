import { UsageError } from '#errors';
import type { VcardVersion } from '#view/extract';
import type { Command } from '../command.js';
import { baseOption, readBases } from '../options/ahead.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';

function readVcardVersion(text = '4.0'): VcardVersion {
  if (/^3(\.0)?$/.test(text)) return '3.0';
  if (/^4(\.0)?$/.test(text)) return '4.0';
  throw new UsageError('invalid-value', `--vcard-version takes 3.0 or 4.0, not "${text}".`);
}

export const extractCommand: Command = {
  name: 'extract',
  summary: "Write an archive's files, contacts, calendars and tasks in forms that other programs open.",
  usage: 'FILE --output DIR',
  paragraphs: [
    'Writes Drive files and attachments under their real names, address books as vCard, and calendars and tasks as ' +
      'iCalendar. It needs no database. A name that some file system cannot hold, or could take for another, is ' +
      'changed and reported. The whole archive is checked on the way, and after a failure DIR is as it was.',
  ],
  arguments: [archiveArgument],
  options: [
    {
      name: 'output',
      short: 'o',
      value: 'DIR',
      required: true,
      description: 'The directory to write: a new or empty one.',
    },
    { name: 'versions', description: 'Also write the other versions of Drive files, below "Drive versions".' },
    {
      name: 'vcard-version',
      value: 'VERSION',
      description: 'Write contacts as vCard 3.0 or 4.0. Many address books take only 3.0. Default: 4.0.',
    },
    { name: 'force', description: 'Accept a directory that is not empty, and replace files of the same name in it.' },
    baseOption,
    ...archiveInputOptions,
  ],
  examples: [
    { description: 'Hand a user their data', command: 'usercopy extract anna.zip -o anna' },
    {
      description: 'With every version, from an encrypted archive',
      command: 'usercopy extract anna.zip.age --identity key.txt --versions -o anna',
    },
  ],
  async run(invocation) {
    const { input } = invocation;
    const output = input.required('output');
    const options = {
      ...(await readArchiveInput(invocation)),
      ...readBases(input),
      output,
      force: input.flag('force'),
      versions: input.flag('versions'),
      vcardVersion: readVcardVersion(input.text('vcard-version')),
    };
    const { interruptible } = await import('#move');
    const { extractArchive } = await import('#view/extract');
    const { extractLines } = await import('../views/extract.js');
    const result = await interruptible(options.signal, () => extractArchive(options));
    return { data: { ...result, output }, lines: extractLines(result, output) };
  },
};
