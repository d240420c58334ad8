import type { Command, Option } from '../command.js';
import {
  archiveArgument,
  archiveInputOptions,
  outputOptions,
  readArchiveInput,
  readArchiveOutput,
} from '../options/archive.js';
import { formatBytes } from '../output/format.js';

export const mapOption: Option = {
  name: 'map',
  group: 'rare',
  value: 'FILE',
  description:
    'Write each pseudonym and its original to this file: CSV if its name ends in .csv, otherwise JSON. Keep it to yourself. ' +
    'In CSV, whatever could start a formula gets an apostrophe before it.',
};

/** The notes in which a redaction says what it could not keep. */
const OWN_NOTES = ['fault-approximated', 'unknown-column-removed', 'unknown-table-emptied'];

export const redactCommand: Command = {
  name: 'redact',
  summary: 'Make a copy of an archive for a support ticket, without personal data.',
  usage: 'FILE --output FILE',
  paragraphs: [
    'Structure, IDs, counts, sizes, times and flags stay. Names, addresses and free text become pseudonyms of the ' +
      'same length. Birthdays, places, hosts, secrets, pictures and file content go. An invalid archive is redacted ' +
      'with its faults. Import takes the result only with --allow-redacted.',
    'A passphrase that is given opens the archive, and also encrypts the result unless there is an --encrypt-to.',
  ],
  arguments: [archiveArgument],
  options: [...outputOptions, mapOption, ...archiveInputOptions],
  examples: [
    { description: 'Redact an archive', command: 'usercopy redact anna.zip -o ticket.zip' },
    {
      description: "Keep the pseudonyms, to understand support's answer",
      command: 'usercopy redact anna.zip -o ticket.zip --map pseudonyms.csv',
    },
  ],
  async run(invocation) {
    const { input } = invocation;
    const map = input.text('map');
    const options = { ...(await readArchiveInput(invocation)), ...(await readArchiveOutput(invocation)), map };
    const { interruptible } = await import('#move');
    const { redactArchive } = await import('#redact');
    const { itemLines, section } = await import('../views/report.js');
    const result = await interruptible(options.signal, () => redactArchive(options));
    const output = input.required('output');
    const encrypted = options.encryption !== undefined;
    const traits = `${formatBytes(result.bytes)}, ${encrypted ? 'encrypted' : 'not encrypted'}`;
    return {
      data: { ...result, output, encrypted, map },
      lines: [
        `Wrote the redacted archive to ${output === '-' ? 'stdout' : output} (${traits}). The login in it is ${result.source.login}.`,
        ...(map === undefined ? [] : [`The pseudonyms are in ${map}. Do not send that file.`]),
        ...section('Not kept as it was', itemLines(result.report.filter(({ code }) => OWN_NOTES.includes(code)))),
      ],
    };
  },
};
