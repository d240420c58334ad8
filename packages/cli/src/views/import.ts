import type { CopyResult, ImportResult } from '#move';
import type { Input } from '../input.js';
import type { Option } from '../option.js';
import { failure, heading, type Line, success } from '../output/line.js';
import { contentsLine, placeOf } from './contents.js';
import { fileWord, nextCommand, optionWords, realRun } from './next-command.js';
import type { Summary } from './summary.js';
import { differenceLines } from './verify.js';
import { kindsLeftOut, needingAttention, oxCommands, stillEnabled } from './warnings.js';

/** What verify must be told again of an import's options, beside the connection and the key. */
const FOR_VERIFY = ['email', 'display-name', 'drop-table', 'source-ox-config', 'limit', 'trust-filestore'];
const BRIEF_DIFFERENCES = 3;

const matters = ({ name, group }: Option) =>
  group === 'connection' || group === 'encryption' || FOR_VERIFY.includes(name);

/** Such as `target.example (42) on db2 as user 9101`. */
function arrivalOf({ contextName, contextId, host, source, login, userId, into }: ImportResult): string {
  const names = [
    into ? `the existing ${login}` : login !== source.login && login,
    userId !== undefined && `user ${userId}`,
  ].filter(Boolean);
  return `${placeOf(contextName, contextId, host)}${names.length > 0 ? ` as ${names.join(', ')}` : ''}`;
}

function optionalCommands({ commands }: ImportResult): Line[] {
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

export function importSummary(result: ImportResult, input: Input): Summary {
  const { source, dryRun, report, changes } = result;
  const headline = dryRun
    ? `Dry run: ${source.login} can be imported into ${arrivalOf(result)}. Nothing was changed.`
    : `Imported ${source.login} into ${arrivalOf(result)}`;
  return {
    user: source.login,
    headline: success(headline),
    facts: [contentsLine(result.kinds)],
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

function copyHeadline(result: CopyResult) {
  const { source, sourceHost, verification } = result;
  const route = `from ${placeOf(source.contextName, source.contextId, sourceHost)} to ${arrivalOf(result)}`;
  if (!verification) return success(`Dry run: ${source.login} can be copied ${route}. Nothing was changed.`);
  if (verification.equal) return success(`Copied and verified ${source.login} ${route}`);
  return failure(`Copied ${source.login} ${route}, but the copy differs`);
}

export function copySummary(result: CopyResult, input: Input): Summary {
  const { source, sourceEnabled, dryRun, report, changes, verification } = result;
  const risk = dryRun
    ? 'Later changes will not be in the copy. Disable the user first:'
    : 'Later changes are not in the copy. To disable the original:';
  const most = input.flag('details') ? undefined : BRIEF_DIFFERENCES;
  return {
    user: source.login,
    headline: copyHeadline(result),
    facts: [contentsLine(result.kinds), ...(verification ? differenceLines(verification, most) : [])],
    warnings: [
      ...(verification?.equal ? oxCommands(result.commands, true) : []),
      ...(sourceEnabled ? [stillEnabled(source, risk)] : []),
      ...kindsLeftOut(report, dryRun ? 'Add --include all to carry them.' : 'A copy with --include all carries them.'),
      ...needingAttention(changes),
    ],
    findings: [...report, ...changes],
    details: optionalCommands(result),
    next: dryRun ? realRun(['copy'], input) : [],
  };
}
