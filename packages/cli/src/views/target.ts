import type { CopyResult, ImportResult, VerifyResult } from '#move';
import { DifferencesError } from '../exit-codes.js';
import { formatBytes, formatCount } from '../output/format.js';
import { briefReportLines, itemLines, reportLines, section } from './report.js';

// The outcome comes last, where a long report cannot push it off the screen.

export function importLines(result: ImportResult): string[] {
  const { login, contextId, userId } = result;
  const headline = result.dryRun
    ? `Dry run: ${login} can be imported into context ${contextId}: ${amounts(result)}. Nothing was changed.`
    : `Imported ${login} into context ${contextId} as user ${userId}: ${amounts(result)}.`;
  return [...briefReportLines(result.report), ...changeLines(result), '', headline].slice(1);
}

export function copyLines(result: CopyResult): string[] {
  const { source, login, contextId, userId, verification } = result;
  const route = `from context ${source.contextId} to context ${contextId}`;
  const headline = result.dryRun
    ? `Dry run: ${source.login} can be copied ${route} as ${login}: ${amounts(result)}. Nothing was changed.`
    : `Copied ${source.login} ${route} as ${login} (user ${userId}): ${amounts(result)}.`;
  const verdict = verification ? comparisonLines(verification) : [];
  return [...reportLines(result.report), ...changeLines(result), '', headline, ...verdict].slice(1);
}

export function verifyLines(result: VerifyResult): string[] {
  return [...comparisonLines(result), ...section('Changed by the import, as expected', itemLines(result.accepted))];
}

export function differencesError(result: VerifyResult): DifferencesError | undefined {
  if (result.equal) return undefined;
  const count = `${result.truncated ? 'more than ' : ''}${formatCount(result.differences.length, 'difference')}`;
  const next =
    result.comparedAs === 'source'
      ? 'The user has changed since the export: export again.'
      : 'Keep the original until they are explained.';
  return new DifferencesError('differences', `Found ${count} between ${who(result)} and the archive. ${next}`);
}

function comparisonLines(result: VerifyResult): string[] {
  if (result.equal) {
    const verdict = result.comparedAs === 'source' ? 'is unchanged since the export' : 'matches the archive';
    return [
      `Verified: ${who(result)} ${verdict}: ${formatCount(result.rows, 'row')}, ${formatCount(result.files, 'file')}.`,
    ];
  }
  return [
    `Differences between ${who(result)} and the archive`,
    ...result.differences.map(({ message }) => `  - ${message}`),
    ...(result.truncated ? ['  - … and more'] : []),
  ];
}

export function changeLines({ dryRun, changes }: ImportResult): string[] {
  const routine = changes.filter(({ outcome }) => outcome === 'converted');
  return [
    ...section(dryRun ? 'Would change in the target' : 'In the target', itemLines(routine)),
    ...section('Needs your attention', itemLines(changes.filter((change) => !routine.includes(change)))),
  ];
}

function who({ login, userId, contextId }: VerifyResult): string {
  return `${login} (user ${userId} in context ${contextId})`;
}

function amounts({ rows, files, fileBytes }: ImportResult): string {
  return `${formatCount(rows, 'row')}, ${formatCount(files, 'file')} (${formatBytes(fileBytes)})`;
}
