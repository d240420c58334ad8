import type { CopyResult, VerifyResult } from '#move';
import type { Input } from '../input.js';
import type { Option } from '../option.js';
import { type Flow, failure, indented, type Line, success, warning } from '../output/line.js';
import { aheadSummary, unreadWarnings, wentAheadFacts } from './ahead.js';
import { contentsLine, placeOf } from './contents.js';
import { arrivalOf, mergeLine, optionalCommands } from './import.js';
import { archiveWords, type Encryption, nextCommand, opensArchive, realRun } from './next-command.js';
import type { Summary } from './summary.js';
import { teamFacts, whoOf } from './team.js';
import { differenceLines, doubts } from './verify.js';
import { kindsLeftOut, needingAttention, notEncrypted, oxCommands, stillEnabled } from './warnings.js';

const BRIEF_DIFFERENCES = 3;
const SOURCE_CHANGED =
  'The original has changed since the export, and the copy lacks that. Keep the original until you have repeated it in the copy:';

function headlineOf(result: CopyResult): Flow {
  const { source, sourceHost, verification, sourceVerification } = result;
  const route = `from ${placeOf(source.contextName, source.contextId, sourceHost)} to ${arrivalOf(result)}`;
  if (!verification) return success(`Dry run: ${whoOf(result)} can be copied ${route}. Nothing was changed.`);
  if (!verification.equal) return failure(`Copied ${whoOf(result)} ${route}, but the copy differs`);
  const copied = `Copied and verified ${whoOf(result)} ${route}`;
  return sourceVerification?.equal === false
    ? warning(`${copied}, but the original has changed since`)
    : success(copied);
}

function nextSteps({ dryRun, keptArchive }: CopyResult, input: Input, encryption: Encryption): Line[] {
  if (dryRun) return realRun(['copy'], input);
  if (keptArchive === undefined) return [];
  const reachesSource = (option: Option) =>
    opensArchive(option) || (option.group === 'connection' && !option.name.startsWith('to-'));
  return [
    ...nextCommand(['verify', ...archiveWords(keptArchive, encryption), '--source'], input, reachesSource),
    indented('It shows whether the original has changed. Run it just before you delete it.', 6),
  ];
}

function secondHalf(input: Input): Line[] {
  const carries = ({ name }: Option) => !['ahead', 'keep-archive', 'details', 'verbose'].includes(name);
  return nextCommand(['copy', '--quick'], input, carries, 'When the user is disabled: ');
}

export function copySummary(result: CopyResult, input: Input, encryption: Encryption): Summary {
  if (result.ahead) return aheadSummary(result, result.dryRun ? realRun(['copy'], input) : secondHalf(input));
  const { source, sourceEnabled, dryRun, report, changes, verification, sourceVerification, keptArchive } = result;
  const differences = (compared: VerifyResult) =>
    differenceLines(compared, input.flag('details') ? undefined : BRIEF_DIFFERENCES);
  const risk = dryRun
    ? 'Later changes will not be in the copy. Disable the user first:'
    : 'Later changes are not in the copy. To disable the original:';
  return {
    user: source.login,
    headline: headlineOf(result),
    facts: [
      ...teamFacts(result),
      contentsLine(result.kinds),
      ...mergeLine(result),
      ...wentAheadFacts(result),
      ...(keptArchive ? [indented(`The archive is kept as ${keptArchive}`)] : []),
      ...(verification ? differences(verification) : []),
    ],
    warnings: [
      ...unreadWarnings(result.verification, 'export it and run verify'),
      ...(sourceVerification?.equal === false ? [[warning(SOURCE_CHANGED), ...differences(sourceVerification)]] : []),
      ...(verification?.equal ? oxCommands(result.commands, true) : []),
      ...(sourceEnabled ? [stillEnabled(result, risk)] : []),
      ...kindsLeftOut(report, dryRun ? 'Add --include all to carry them.' : 'A copy with --include all carries them.'),
      ...(keptArchive && !encryption ? [notEncrypted('Keep it safe.')] : []),
      ...[sourceVerification, verification].flatMap((compared) => (compared ? doubts(compared) : [])),
      ...needingAttention(changes),
    ],
    findings: [...report, ...changes],
    details: optionalCommands(result),
    next: nextSteps(result, input, encryption),
  };
}
