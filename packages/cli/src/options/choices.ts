import { UsageError } from '#errors';
import type { ExportChoices } from '#model';
import type { ImportChoices, UserName } from '#move';
import type { Option } from '../command.js';
import type { Input } from '../input.js';

export function contextOption(name: string, role: string): Option {
  const short = name === 'to-context' ? 'd' : 'c';
  return { name, short, value: 'CTX', required: true, description: `${role}, by ID or name.` };
}

export const userOptions: readonly Option[] = [
  {
    name: 'user',
    short: 'u',
    value: 'LOGIN',
    description: "The user's login, without @context. Digits are a login too.",
  },
  { name: 'user-id', value: 'ID', description: "The user's ID, instead of --user." },
];

export function readOptionalUser(input: Input): UserName | undefined {
  const login = input.text('user');
  const id = input.integer('user-id');
  if (login !== undefined && id !== undefined) {
    throw new UsageError('conflicting-options', 'Name the user with --user or with --user-id, not with both.');
  }
  return login ?? id;
}

const KINDS_ON_REQUEST = ['ui-settings', 'signatures', 'external-accounts'];

export const includeOption: Option = {
  name: 'include',
  value: 'KINDS',
  repeatable: true,
  choices: ['all', ...KINDS_ON_REQUEST],
  description: `Also carry these kinds, separated by commas: ${KINDS_ON_REQUEST.join(', ')}, or all.`,
};

/** For a command that would otherwise notice a wrong kind only once it is at work. */
export async function readIncluded(input: Input): Promise<ExportChoices['include']> {
  const include = input.list('include');
  if (include?.length) (await import('#move/export')).chooseKinds({ include });
  return include;
}

export const exportChoiceOptions: readonly Option[] = [
  includeOption,
  { name: 'exclude', value: 'KINDS', repeatable: true, description: 'Leave these kinds behind, such as drive.' },
  {
    name: 'skip-missing-files',
    group: 'consent',
    description: 'Go on when a stored file is missing, and report each gap.',
  },
  {
    name: 'allow-foreign-filestore',
    group: 'consent',
    description: "Take a user whose files are in another user's filestore. The copy uses the target context's store.",
  },
  {
    name: 'allow-unified-quota',
    group: 'consent',
    description: 'Take a user with unified quota. The copy gets ordinary quota.',
  },
];

export function readExportChoices(input: Input): ExportChoices {
  return {
    include: input.list('include'),
    exclude: input.list('exclude'),
    skipMissingFiles: input.flag('skip-missing-files'),
    allowForeignFilestore: input.flag('allow-foreign-filestore'),
    allowUnifiedQuota: input.flag('allow-unified-quota'),
  };
}

export const allowDisabledContextOption: Option = {
  name: 'allow-disabled-context',
  group: 'consent',
  description: 'Import into a context that you have disabled yourself. Never use it while OX moves the context.',
};

export const importChoiceOptions: readonly Option[] = [
  { name: 'dry-run', description: 'Check everything, list every obstacle, and change nothing.' },
  {
    name: 'into',
    value: 'LOGIN',
    description: 'Put the data into this user, who exists in the target and keeps what they have.',
  },
  { name: 'login', group: 'copy', value: 'NAME', description: 'Give the copy another login.' },
  { name: 'email', group: 'copy', value: 'ADDRESS', description: 'Give the copy another primary address.' },
  { name: 'display-name', group: 'copy', value: 'NAME', description: 'Give the copy another display name.' },
  {
    name: 'filestore',
    group: 'copy',
    value: 'ID',
    description: "The filestore that gets the user's personal store, if they have one. Default: the target context's.",
  },
  {
    name: 'drop-column',
    group: 'consent',
    value: 'TABLE.COLUMN',
    repeatable: true,
    description: 'Consent to losing the values of a column that the target lacks.',
  },
  {
    name: 'drop-table',
    group: 'consent',
    value: 'TABLE',
    repeatable: true,
    description: 'Consent to losing the rows of a table that the target lacks, or of multifactor_sms_device.',
  },
  allowDisabledContextOption,
];

export function readImportChoices(input: Input): ImportChoices {
  return {
    dryRun: input.flag('dry-run'),
    into: input.text('into'),
    login: input.text('login'),
    email: input.text('email'),
    displayName: input.text('display-name'),
    filestore: input.integer('filestore'),
    dropColumns: input.list('drop-column'),
    dropTables: input.list('drop-table'),
    allowDisabledContext: input.flag('allow-disabled-context'),
    stateDir: input.text('state-dir'),
  };
}
