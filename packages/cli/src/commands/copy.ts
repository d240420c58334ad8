import type { Command } from '../command.js';
import { aheadOption, quickOption, readHalf } from '../options/ahead.js';
import { keepArchiveOptions, limitOption, readKeptArchive, readLimits } from '../options/archive.js';
import {
  contextOption,
  exportChoiceOptions,
  importChoiceOptions,
  readExportChoices,
  readImportChoices,
} from '../options/choices.js';
import {
  installationOptions,
  readInstallation,
  readTargetInstallation,
  targetInstallationOptions,
} from '../options/installation.js';
import { reportOptions } from '../options/report.js';
import { memberOptions, readMembers, readTeamOptions, teamOptions } from '../options/team.js';

export const copyCommand: Command = {
  name: 'copy',
  summary: 'Export, import and verify in one go.',
  usage: '--from-context CTX --to-context CTX (--user LOGIN | --user-id ID | --group IDENTIFIER | --all-users)',
  paragraphs: [
    'Copies a user within one installation, or to another one that this host can reach. The original is never ' +
      'changed. If the copy does not verify, it stays in the target, the differences are listed, and the exit code is 5.',
    'Then the original is compared with the archive too. If it has changed in the meantime, the copy lacks those ' +
      'changes: you get a warning, and the exit code stays 0.',
    'With --keep-archive you can run verify, inspect or extract later. That archive is encrypted as by export, ' +
      'and stays if the import fails. A dry run writes none.',
    'Stored passwords are re-encrypted where needed, if both installations are named by their configuration directory.',
  ],
  options: [
    contextOption('from-context', "The user's context"),
    contextOption('to-context', 'The target context'),
    ...memberOptions,
    ...exportChoiceOptions,
    ...importChoiceOptions,
    ...teamOptions,
    ...reportOptions,
    aheadOption,
    quickOption,
    ...keepArchiveOptions,
    limitOption,
    ...installationOptions,
    ...targetInstallationOptions,
  ],
  examples: [
    {
      description: 'Copy to another context',
      command: 'usercopy copy --from-context 7001 --to-context 42 --user anna',
    },
    { description: 'Send the files while the user works', command: 'usercopy copy -c 7001 -d 42 -u anna --ahead' },
    {
      description: 'Copy to another installation',
      command: 'usercopy copy --from-context 7001 --to-context 42 --user anna --to-ox-config target/etc',
    },
  ],
  async run(invocation) {
    const { input, step } = invocation;
    const options = {
      ...step,
      installation: readInstallation(invocation),
      toInstallation: readTargetInstallation(invocation),
      fromContext: input.required('from-context'),
      toContext: input.required('to-context'),
      ...readMembers(input),
      limits: readLimits(input),
      ...readExportChoices(input),
      ...readImportChoices(input),
      ...readTeamOptions(invocation),
      ...readHalf(input),
      ...(await readKeptArchive(input)),
    };
    const { copyUser } = await import('#api');
    const { showSummary } = await import('../show-summary.js');
    const { copySummary } = await import('../views/copy.js');
    const { differencesError } = await import('../views/verify.js');
    return showSummary(invocation, async (cases) => {
      const result = await copyUser({ ...options, ...cases });
      const error = result.verification && differencesError(result.verification);
      return { data: result, summary: copySummary(result, input, options.encryption), error };
    });
  },
};
