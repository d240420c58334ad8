import { UsageError } from '#errors';
import type { MemberChoice, TeamOptions } from '#move';
import type { Invocation, Option } from '../command.js';
import type { Input } from '../input.js';
import { inGroup } from '../option.js';

const HIGHEST_ID = 2 ** 32 - 1;

export const memberOptions: readonly Option[] = [
  {
    name: 'user',
    short: 'u',
    value: 'LOGIN',
    repeatable: true,
    description: "The user's login, without @context. Digits are a login too. Several users move as a team.",
  },
  { name: 'user-id', value: 'ID', repeatable: true, description: "The user's ID, instead of --user." },
  ...inGroup('team', [
    {
      name: 'group',
      value: 'IDENTIFIER',
      repeatable: true,
      description: "Take a group's members, but not the context admin.",
    },
    { name: 'all-users', description: 'Take everybody but the context admin and guests.' },
    {
      name: 'public-folder',
      value: 'ID',
      choices: ['all'],
      repeatable: true,
      description: 'Also take this public folder with all that is below it, or all of them with "all".',
    },
  ]),
];

function idOf(flag: string, text: string, orElse = ''): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= HIGHEST_ID) return Number(text);
  throw new UsageError(
    'invalid-value',
    `--${flag} takes a whole number from 1 to ${HIGHEST_ID}${orElse}, not "${text}".`,
  );
}

export function readMembers(input: Input): MemberChoice {
  const [logins, ids] = [input.all('user'), input.all('user-id').map((text) => idOf('user-id', text))];
  const [group, allUsers] = [input.all('group'), input.flag('all-users')];
  if (logins.length > 0 && ids.length > 0)
    throw new UsageError('conflicting-options', 'Name the user with --user or with --user-id, not with both.');
  if (logins.length + ids.length + group.length === 0 && !allUsers) {
    const message = 'Name the user with --user LOGIN or --user-id ID, or a team with --group or --all-users.';
    throw new UsageError('missing-option', message);
  }
  const publicFolders = input
    .list('public-folder')
    ?.map((text) => (text === 'all' ? text : idOf('public-folder', text, ', or all')));
  return { user: [...logins, ...ids], group, allUsers, publicFolders };
}

/** Those that a batch can apply to every row. */
export const meetingOptions: readonly Option[] = [
  {
    name: 'domain',
    group: 'copy',
    value: 'OLD=NEW',
    repeatable: true,
    description: "Change this domain in the users' addresses and aliases. The login of a mailbox stays.",
  },
  ...inGroup('team', [
    { name: 'link-existing', description: 'Keep shares with outsiders whom the target has under the same address.' },
    { name: 'keep-everyone', description: 'Leave what everybody may use open to everybody in the target.' },
    { name: 'merge-groups', description: "Put a group's members into the target's group of the same name." },
    { name: 'merge-resources', description: "Book the target's room of the same name or address." },
  ]),
];

export function readMeetingChoices(input: Input) {
  return {
    domains: input.list('domain'),
    linkExisting: input.flag('link-existing'),
    keepEveryone: input.flag('keep-everyone'),
    mergeGroups: input.flag('merge-groups'),
    mergeResources: input.flag('merge-resources'),
  };
}

export const teamOptions: readonly Option[] = [
  {
    name: 'names',
    group: 'team',
    value: 'FILE',
    description:
      'A CSV file with the column user, and any of login, email, display_name and into. An empty cell changes nothing.',
  },
  ...meetingOptions,
  {
    name: 'encoding',
    group: 'rare',
    value: 'NAME',
    description: 'The encoding of a --names file that is neither Unicode nor Western Windows-1252.',
  },
];

export function readTeamOptions({ input, terminal }: Invocation): TeamOptions {
  const [names, encoding] = [input.text('names'), input.text('encoding')];
  return { names, encoding, onNote: (note) => terminal.note(note), ...readMeetingChoices(input) };
}
