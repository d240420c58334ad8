import type { Command } from '../command.js';
import { archiveOutputOptions, encryptionParagraph, readArchiveOutput, readLimits } from '../options/archive.js';
import { contextOption, exportChoiceOptions, readExportChoices, readUser, userOptions } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';
import { mapOption } from './redact.js';

export const exportCommand: Command = {
  name: 'export',
  summary: 'Write a user, with their private data and files, to an archive.',
  usage: '--context CTX (--user LOGIN | --user-id ID) --output FILE',
  paragraphs: [
    'Reads the user in one consistent snapshot and changes nothing. The result lists what was converted or left ' +
      'behind. The archive holds credentials: only its owner can read it, and it appears only when it is complete.',
    encryptionParagraph,
  ],
  options: [
    contextOption('context', "The user's context"),
    ...userOptions,
    ...archiveOutputOptions,
    ...exportChoiceOptions,
    {
      name: 'redact',
      description: "Write a redacted archive, as the redact command does, without reading any file's content.",
    },
    mapOption,
    ...installationOptions,
  ],
  examples: [
    { description: 'Export a user on an OX host', command: 'usercopy export --context 1 --user anna -o anna.zip' },
    {
      description: 'Take everything, encrypted',
      command: 'usercopy export --context 1 --user anna --include all --passphrase-file key.txt -o anna.zip.age',
    },
    {
      description: 'Make an archive for a support ticket',
      command: 'usercopy export --context 1 --user anna --redact --map pseudonyms.csv -o ticket.zip',
    },
    {
      description: 'Move a user to another host in one line',
      command: 'usercopy export --context 1 --user anna -o - | ssh ox2.example.com usercopy import - --context 42',
    },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const options = {
      ...step,
      installation: readInstallation(invocation),
      context: input.required('context'),
      user: readUser(input),
      limits: readLimits(input),
      ...readExportChoices(input),
      redact: input.flag('redact'),
      map: input.text('map'),
      ...(await readArchiveOutput(invocation)),
    };
    const { exportUser } = await import('#api');
    const { exportLines } = await import('../views/archive.js');
    const result = await exportUser(options);
    const output = input.required('output');
    return {
      data: { ...result, output, encrypted: options.encryption !== undefined },
      lines: exportLines(result, output, options.encryption),
    };
  },
};
