import type { BatchUndoResult } from '#batch';
import { FailureError } from '#errors';
import type { UndoResult } from '#move';
import type { Invocation } from '../command.js';
import { formatBytes, formatCount } from '../output/format.js';
import { failure, indented, type Line, success, warning } from '../output/line.js';
import { placeOf } from './contents.js';
import { fileWord, realRun } from './next-command.js';
import { oxCommands } from './warnings.js';

const NAMED = 5;
const SYNC_CLIENTS = 'Sync clients that have seen the imported data must be set up again: CalDAV, CardDAV and Drive.';
const LOGIN_CACHE =
  'OX remembers a login for six minutes after its last use. Until then the old user may get in, and a new import may not.';

const some = (texts: readonly string[]) =>
  [...texts.slice(0, NAMED), ...(texts.length > NAMED ? ['…'] : [])].join('; ');

function totalsOf(results: readonly UndoResult[]): Line {
  const sum = (field: 'rows' | 'files' | 'fileBytes' | 'restoredRows') =>
    results.reduce((all, each) => all + each[field], 0);
  const files = `${formatCount(sum('files'), 'file')} (${formatBytes(sum('fileBytes'))})`;
  const [deleted, restored] = results[0]?.dryRun ? ['to delete', 'to restore'] : ['deleted', 'restored'];
  const restoredRows = sum('restoredRows') > 0 ? [`${formatCount(sum('restoredRows'), 'row')} ${restored}`] : [];
  return {
    lead: '  ',
    form: 'list',
    text: [`${formatCount(sum('rows'), 'row')} and ${files} ${deleted}`, ...restoredRows],
  };
}

function adviceOf(results: readonly UndoResult[]): Line[] {
  const kept = results.flatMap((result) => result.kept);
  const tables = [...new Set(results.flatMap(({ unknownTables }) => unknownTables))];
  const done = results.filter(({ dryRun }) => !dryRun).flatMap(({ users }) => users);
  return [
    ...(kept.length > 0 ? [warning(`These have changed since the import, and stay as they are: ${some(kept)}`)] : []),
    ...(tables.length > 0
      ? [warning(`Undo leaves the tables of plug-ins alone. These may name the user: ${some(tables)}`)]
      : []),
    ...(done.length > 0 ? [warning(SYNC_CLIENTS)] : []),
    ...(done.some(({ into }) => !into) ? [warning(LOGIN_CACHE)] : []),
  ];
}

const block = (lines: readonly Line[]): Line[] => (lines.length > 0 ? ['', ...lines] : []);

function nextOf({ input }: Invocation, dryRun: boolean): Line[] {
  const file = input.argument('FILE');
  return dryRun && file !== '-' ? block(realRun(['undo', fileWord(file)], input)) : [];
}

export function undoLines(result: UndoResult, invocation: Invocation): Line[] {
  const { dryRun, users, into, contextName, contextId, host } = result;
  const who = users.map(({ login, userId }) => `${login} (user ${userId})`).join(', ');
  const what = `${into ? `the import into ${who}` : `the copy ${who}`} in ${placeOf(contextName, contextId, host)}`;
  const done = into ? `Took back ${what}. The user stays.` : `Deleted ${what}`;
  const headline = success(dryRun ? `Dry run: ${what} can be taken back. Nothing was changed.` : done);
  if (invocation.terminal.quiet) return [headline];
  const warnings = [...oxCommands(result.commands, true).flat(), ...adviceOf([result])];
  return [headline, totalsOf([result]), ...block(warnings), ...nextOf(invocation, dryRun)];
}

export function batchUndoLines(result: BatchUndoResult, invocation: Invocation): Line[] {
  const { dryRun, undone, absent, failures, formerResultFile } = result;
  const count = formatCount(undone.length, 'import');
  const counts = [
    dryRun ? `Dry run: ${count} can be taken back` : `Took back ${count}`,
    ...(absent > 0 ? [`${absent} not in the target`] : []),
    ...(failures.length > 0 ? [`${failures.length} must stay`] : []),
  ];
  const headline = (failures.length > 0 ? failure : success)(counts.join(', '));
  if (invocation.terminal.quiet) return [headline];
  const refusals = failures.flatMap(({ login, contextId, message, problems }) => [
    failure(`${login} in context ${contextId}: ${message}`),
    ...problems.slice(0, NAMED).map((problem) => indented(problem.message, 4)),
  ]);
  const commands = [...new Set(undone.flatMap((each) => each.commands.map(({ command }) => `    ${command}`)))];
  return [
    headline,
    ...(undone.length > 0 ? [totalsOf(undone)] : []),
    ...(formerResultFile ? [indented(`The batch's result no longer holds, and is now ${formerResultFile}`)] : []),
    ...block(refusals),
    ...block([
      ...(commands.length > 0 ? [warning('Tell a running OX of the change:'), ...commands] : []),
      ...adviceOf(undone),
    ]),
    ...nextOf(invocation, dryRun && undone.length > 0),
  ];
}

export function batchUndoError({ failures }: BatchUndoResult): FailureError | undefined {
  if (failures.length === 0) return undefined;
  const message = `${formatCount(failures.length, 'import')} cannot be taken back. Remove the cause and run undo again.`;
  return new FailureError('undo-incomplete', message);
}
