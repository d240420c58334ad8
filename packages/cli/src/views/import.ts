import type { ImportResult } from '#move';
import type { Input } from '../input.js';
import type { Option } from '../option.js';
import { formatCount } from '../output/format.js';
import { heading, type Line, success } from '../output/line.js';
import { aheadSummary, wentAheadFacts } from './ahead.js';
import { contentsLine, placeOf } from './contents.js';
import { fileWord, nextCommand, optionWords, realRun } from './next-command.js';
import type { Summary } from './summary.js';
import { teamFacts, whoOf } from './team.js';
import { kindsLeftOut, needingAttention, oxCommands } from './warnings.js';

/** What verify must be told again of an import's options, beside the connection and the key. */
const FOR_VERIFY = ['email', 'display-name', 'drop-table', 'source-ox-config', 'limit', 'trust-filestore'];

const matters = ({ name, group }: Option) =>
  group === 'connection' || group === 'encryption' || FOR_VERIFY.includes(name);

/** Such as `target.example (42) on db2 as user 9101`. */
export function arrivalOf({ contextName, contextId, host, source, login, userId, into, users }: ImportResult): string {
  if (users) return placeOf(contextName, contextId, host);
  const names = [
    into ? `the existing ${login}` : login !== source.login && login,
    userId !== undefined && `user ${userId}`,
  ].filter(Boolean);
  return `${placeOf(contextName, contextId, host)}${names.length > 0 ? ` as ${names.join(', ')}` : ''}`;
}

/** How the data met that of a user who existed, by the codes of the findings. */
const MERGE_COUNTS = [
  ['folder-merged', 'folder', 'joined'],
  ['folder-renamed', 'folder', 'renamed'],
  ['file-renamed', 'file', 'renamed'],
  ['already-there', 'item', 'already there'],
  ['skipped-for-existing', 'differing item', 'skipped'],
  ['setting-replaced', 'setting', 'replaced'],
] as const;

export function mergeLine({ changes }: ImportResult): Line[] {
  const text = MERGE_COUNTS.flatMap(([code, noun, fate]) => {
    const count = changes.reduce((sum, item) => sum + (item.code === code ? item.count : 0), 0);
    return count > 0 ? [`${formatCount(count, noun)} ${fate}`] : [];
  });
  return text.length > 0 ? [{ lead: '  ', form: 'list', text }] : [];
}

export function optionalCommands({ commands }: ImportResult): Line[] {
  const lines = oxCommands(commands, false).flat();
  return lines.length > 0 ? [heading('If you do not want to wait for OX'), ...lines] : [];
}

function nextAfterImport({ dryRun, contextId, login }: ImportResult, input: Input): Line[] {
  const file = input.argument('FILE');
  // What came through a pipe is gone.
  if (file === '-') return [];
  if (dryRun) return realRun(['import', fileWord(file)], input);
  const user = optionWords(login.startsWith('-') ? '--user' : '-u', login);
  return nextCommand(['verify', fileWord(file), `-c ${contextId}`, user], input, matters);
}

function nextAfterAhead(result: ImportResult, input: Input): Line[] {
  const { dryRun, source } = result;
  const file = input.argument('FILE');
  if (dryRun || file === '-') return nextAfterImport(result, input);
  const words = [
    'export',
    `-c ${source.contextId}`,
    ...(result.users?.map(({ sourceLogin }) => sourceLogin) ?? [source.login]).map((login) =>
      optionWords('--user', login),
    ),
    ...(result.publicFolders ?? []).map((id) => optionWords('--public-folder', id)),
    optionWords('--since', file),
    '-o last.zip',
  ];
  return nextCommand(words, input, ({ group }) => group === 'encryption', 'When the user is disabled, on the source: ');
}

export function importSummary(result: ImportResult, input: Input): Summary {
  if (result.ahead) return aheadSummary(result, nextAfterAhead(result, input));
  const { source, dryRun, report, changes } = result;
  const headline = dryRun
    ? `Dry run: ${whoOf(result)} can be imported into ${arrivalOf(result)}. Nothing was changed.`
    : `Imported ${whoOf(result)} into ${arrivalOf(result)}`;
  return {
    user: source.login,
    headline: success(headline),
    facts: [...teamFacts(result), contentsLine(result.kinds), ...mergeLine(result), ...wentAheadFacts(result)],
    details: optionalCommands(result),
    warnings: [
      ...oxCommands(result.commands, true),
      ...kindsLeftOut(report, 'An export with --include all carries them.'),
      ...needingAttention(changes),
    ],
    findings: [...report, ...changes],
    next: nextAfterImport(result, input),
  };
}
