import type { Manifest, ReportItem } from '#archive';
import type { OxCommand } from '#move';
import { indented, type Line, warning } from '../output/line.js';
import { type FindingGroup, groupsOf } from './impacts.js';
import { commandLine, optionWords } from './next-command.js';
import type { Moved } from './team.js';

type Warnings = Line[][];

const NAMED_EXAMPLES = 3;

export const listed = (names: readonly string[]): string => new Intl.ListFormat('en-GB').format(names);

/** `risk` says what follows from it for this command. */
export function stillEnabled({ source, users }: Moved & { source: Manifest['source'] }, risk: string): Line[] {
  const disable = ({ login, sourceLogin = login }: Moved['source']) =>
    commandLine('    ', [
      'changeuser',
      `-c ${source.contextId}`,
      optionWords(sourceLogin.startsWith('-') ? '--username' : '-u', sourceLogin),
      '--mailenabled false',
    ]);
  return [
    warning(`${users ? 'Members of the team' : source.login} can still log in to the source. ${risk}`),
    ...(users ?? [source]).map(disable),
  ];
}

export function notEncrypted(advice: string): Line[] {
  return [warning(`The archive is not encrypted, and holds the user's data and password hash. ${advice}`)];
}

/** `advice` says how to get the kinds that are carried on request. */
export function kindsLeftOut(report: readonly ReportItem[], advice: string, whose = "user's"): Warnings {
  const kindsWith = (code: string) => report.filter((item) => item.code === code).map(({ subject }) => subject);
  const [onRequest, excluded] = [kindsWith('kind-not-included'), kindsWith('kind-excluded')];
  return [
    ...(onRequest.length > 0 ? [[warning(`The ${whose} ${listed(onRequest)} stay behind. ${advice}`)]] : []),
    ...(excluded.length > 0 ? [[warning(`Left out with --exclude: ${listed(excluded)}.`)]] : []),
  ];
}

/** A word of a shell command, which may have quoted spaces, with the value that follows if it is an option. */
const WORD = String.raw`(?:'[^']*'|\\.|[^\s'\\])+`;
const PIECE = new RegExp(`-${WORD} (?!-)${WORD}|${WORD}`, 'g');

/** The commands that the copy needs, or else those that only end a delay. */
export function oxCommands(commands: readonly OxCommand[], needed: boolean): Warnings {
  const byReason = new Map<string, Line[]>();
  for (const { reason, command } of commands.filter((each) => each.needed === needed)) {
    const lines = byReason.get(reason) ?? [needed ? warning(reason) : indented(reason)];
    byReason.set(reason, lines);
    lines.push(commandLine('    ', command.match(PIECE) ?? []));
  }
  return [...byReason.values()];
}

function spelledOut({ message, action, items }: FindingGroup, prefix: string): Line[] {
  const examples = items.flatMap((item) => item.examples);
  const named = [...examples.slice(0, NAMED_EXAMPLES), ...(examples.length > NAMED_EXAMPLES ? ['…'] : [])];
  return [
    warning(`${prefix}${message}${action ? ` ${action}` : ''}`),
    ...(named.length > 0 ? [indented(named.join(', '), 4)] : []),
  ];
}

/** Findings that the export could not foresee, so that they are news and get more than a count. */
export function needingAttention(items: readonly ReportItem[], prefix = ''): Warnings {
  return [...groupsOf(items, 'redo'), ...groupsOf(items, 'lost')].map((group) => spelledOut(group, prefix));
}
