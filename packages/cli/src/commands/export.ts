import type { Command } from '../command.js';
import { readSince, sinceOptions } from '../options/ahead.js';
import { archiveOutputOptions, encryptionParagraph, readArchiveOutput, readLimits } from '../options/archive.js';
import { contextOption, exportChoiceOptions, readExportChoices } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';
import { reportOptions } from '../options/report.js';
import { memberOptions, readMembers } from '../options/team.js';
import { mapOption } from './redact.js';

export const exportCommand: Command = {
  name: 'export',
  summary: 'Write a user or a team, with their private data and files, to an archive.',
  usage: '--context CTX (--user LOGIN | --user-id ID | --group IDENTIFIER | --all-users) --output FILE',
  paragraphs: [
    'Reads the user in one consistent snapshot and changes nothing. The result says what is not carried or must be ' +
      'redone. The archive holds credentials: only its owner can read it, and it appears only when it is complete.',
    encryptionParagraph,
  ],
  options: [
    contextOption('context', "The user's context"),
    ...memberOptions,
    ...archiveOutputOptions.map((option) => ({ ...option, unless: 'dry-run' })),
    ...exportChoiceOptions,
    { name: 'dry-run', description: 'Show the result without reading file content or writing an archive.' },
    ...reportOptions,
    ...sinceOptions,
    {
      name: 'redact',
      group: 'rare',
      description: "Write a redacted archive, as the redact command does, without reading any file's content.",
    },
    mapOption,
    ...installationOptions,
  ],
  examples: [
    { description: 'Export a user on an OX host', command: 'usercopy export --context 7001 --user anna -o anna.zip' },
    { description: 'See what a move would lose', command: 'usercopy export -c 7001 -u anna --include all --dry-run' },
    {
      description: 'Take everything, encrypted',
      command:
        'usercopy export --context 7001 --user anna --include all --passphrase-file passphrase.txt -o anna.zip.age',
    },
    {
      description: 'Make an archive for a support ticket',
      command: 'usercopy export --context 7001 --user anna --redact --map pseudonyms.csv -o ticket.zip',
    },
    {
      description: 'Move a user to another host in one line',
      command: 'usercopy export --context 7001 --user anna -o - | ssh ox2.example.com usercopy import - --context 42',
    },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const options = {
      ...step,
      installation: readInstallation(invocation),
      context: input.required('context'),
      ...readMembers(input),
      limits: readLimits(input),
      ...readExportChoices(input),
      redact: input.flag('redact'),
      map: input.text('map'),
      ...(await readSince(input)),
    };
    const target = input.flag('dry-run') ? ({ dryRun: true } as const) : await readArchiveOutput(invocation);
    const encryption = 'encryption' in target ? target.encryption : undefined;
    const { exportUser } = await import('#api');
    const { showSummary } = await import('../show-summary.js');
    const { exportSummary } = await import('../views/export.js');
    return showSummary(invocation, async (cases) => {
      const result = await exportUser({ ...options, ...target, ...cases });
      const output = result.dryRun ? undefined : input.text('output');
      return {
        data: { ...result, output, encrypted: encryption !== undefined },
        summary: exportSummary(result, input, encryption),
      };
    });
  },
};
