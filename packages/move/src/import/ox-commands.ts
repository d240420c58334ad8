import { accountRow, defaultGroup, isGrantedAddressBook } from '#kinds';
import { type Target, targetsOf } from '#model';
import type { User } from '#ox';
import type { OxCommand } from '../results.js';

/** What OX's provisioning allows in a login, apart from a start that its tools would take for an option. */
const USUAL_LOGIN = /^[\w$@%.+][\w$@%.+-]*$/;
const NEEDS_NO_QUOTES = /^[\w@%.+-]+$/;

/** The only words that need quotes are logins with a `$`, and no usual login holds a quote. */
export function commandLine(...words: readonly (string | number)[]): string {
  return words.map((word) => (NEEDS_NO_QUOTES.test(String(word)) ? word : `'${word}'`)).join(' ');
}

export function changeUserCommand(contextId: number, { id, login }: User, ...options: string[]): string {
  // Any other login might not survive a terminal, a shell and Java's reading of arguments.
  const who = USUAL_LOGIN.test(login) ? ['-u', login] : ['-i', id];
  return commandLine('changeuser', '-c', contextId, ...who, ...options);
}

/**
 * The commands that tell running OX nodes of the copies, in the order in which to run them. Enabling comes last, so
 * that nobody can log in while a cache is stale.
 */
export async function oxCommands(target: Target): Promise<OxCommand[]> {
  const commands = new Map<string, OxCommand>();
  for (const own of targetsOf(target)) for (const each of await commandsFor(own)) commands.set(each.command, each);
  return [...commands.values()].sort((one, other) => Number(one.code === 'enable') - Number(other.code === 'enable'));
}

async function commandsFor(target: Target): Promise<OxCommand[]> {
  const { contextId, userId, to, facts, redacted, existing } = target.arrival;
  const changeUser = (...options: string[]) =>
    changeUserCommand(contextId, { id: userId, login: to.login }, ...options);
  if (existing) {
    const reason =
      'An open session shows the old folders and settings. If the user was logged in, also wait six minutes.';
    const refresh = existing.enabled
      ? ({
          code: 'user-cache',
          reason: "Refresh OX's cache of the user's settings and mail accounts.",
          command: changeUser(),
        } as const)
      : ({
          code: 'enable',
          reason: "The user is disabled. Enabling them also refreshes OX's caches.",
          command: changeUser('--mailenabled', 'true'),
        } as const);
    return [
      {
        code: 'close-sessions',
        needed: true,
        reason,
        command: commandLine('closesessions', '-c', contextId, '-u', userId),
      },
      { ...refresh, needed: true },
    ];
  }
  const commands: OxCommand[] = [];

  const granted = await isGrantedAddressBook(target);
  if (granted) {
    commands.push({
      code: 'address-book-cache',
      needed: true,
      reason:
        "Before the first login, refresh OX's cache. Else OX denies the global address book, and deletes birthday alarms.",
      command: changeUser('--access-global-address-book-disabled', 'off'),
    });
  }
  const group = await defaultGroup(target.context);
  if (group) {
    commands.push({
      code: 'group-cache',
      needed: false,
      reason: "OX's cache of the default group can lack the copy, which then misses invitations of that group.",
      command: commandLine('changegroup', '-c', contextId, '-i', group.id),
    });
  }
  if (!facts.get(accountRow).row?.mailEnabled && !redacted) {
    commands.push({
      code: 'enable',
      needed: true,
      reason: 'The copy is disabled, as the original was. Enable it once it is verified.',
      command: changeUser('--mailenabled', 'true'),
    });
  } else if (!granted) {
    commands.push({
      code: 'mail-account-cache',
      needed: false,
      reason: "OX's cache of mail accounts can lack the copy, which is then not found by its mail login or address.",
      command: changeUser(),
    });
  }
  return commands;
}
