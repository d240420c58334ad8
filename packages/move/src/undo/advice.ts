import { defaultGroup, KINDS } from '#kinds';
import { Report, Scope } from '#model';
import type { Context } from '#ox';
import { unknownTablesIn } from '../export/left-behind.js';
import { reportUnknownTables } from '../export/unknown-tables.js';
import { changeUserCommand, commandLine } from '../import/ox-commands.js';
import type { OxCommand } from '../results.js';
import type { Member } from './members.js';

/** The tables that no declaration knows, and that seem to have rows of a user whose account goes. */
export async function tablesOfPlugIns(context: Context, members: readonly Member[]): Promise<string[]> {
  const [schema, report] = [await context.schema(), new Report()];
  for (const { user } of members.filter(({ merged }) => !merged)) {
    await reportUnknownTables({ scope: new Scope(context, schema, user.id, KINDS), report }, unknownTablesIn(schema));
  }
  return [...new Set(report.items.map(({ subject }) => subject))];
}

/** The commands that tell running OX nodes of an undo, in the order in which to run them. */
export async function commandsAfterUndo(context: Context, members: readonly Member[]): Promise<OxCommand[]> {
  const commands: OxCommand[] = [];
  for (const { user, merged } of members) {
    commands.push({
      code: 'close-sessions',
      needed: true,
      reason: merged
        ? 'An open session shows the removed folders, and writes its settings back. If the user was logged in, also wait six minutes.'
        : 'End the sessions that the user may still have.',
      command: commandLine('closesessions', '-c', context.id, '-u', user.id),
    });
    if (!merged) continue;
    const reason = "Refresh OX's cache of the user's settings and mail accounts.";
    commands.push({ code: 'user-cache', needed: true, reason, command: changeUserCommand(context.id, user) });
  }
  const group = members.some(({ merged }) => !merged) && (await defaultGroup(context));
  if (!group) return commands;
  const reason = "OX's cache of the default group can still have the user, and invitations of that group then fail.";
  const command = commandLine('changegroup', '-c', context.id, '-i', group.id);
  return [...commands, { code: 'group-cache', needed: true, reason, command }];
}
