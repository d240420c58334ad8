import type { BatchResult, RowFailure, TargetTotal } from '#batch';
import { FailureError } from '#errors';
import type { Input } from '../input.js';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { failure, indented, type Line, success, titled } from '../output/line.js';
import { unreadWarnings } from './ahead.js';
import { fileWord, realRun } from './next-command.js';
import type { Summary } from './summary.js';
import { kindsLeftOut } from './warnings.js';

const SHOWN_NAME_LENGTH = 80;

export function failureLine({ line, user, message }: RowFailure): string {
  return `Line ${line}${user ? `, ${user.slice(0, SHOWN_NAME_LENGTH)}` : ''}: ${message}`;
}

function failureLines({ dryRun, failed, failures }: BatchResult): Line[] {
  const unlisted = failed > failures.length ? [`… and ${formatNumber(failed - failures.length)} more`] : [];
  return titled(
    dryRun ? 'Bad rows' : 'Failed',
    [...failures.map(failureLine), ...unlisted].map((text) => indented(text)),
  );
}

export function batchSummary(result: BatchResult, input: Input): Summary {
  const { dryRun, failed, pending, targets, resultFile, todoFile } = result;
  const report = result.report.map((total) => ({ ...total, examples: [] }));
  const isWhole = failed === 0 && (dryRun || pending === 0);
  return {
    user: '',
    headline: (isWhole ? success : failure)(headline(result)),
    facts: [
      ...(resultFile ? [indented(`Each row's outcome is in ${resultFile}`)] : []),
      ...titled('Quota per target', dryRun ? targetLines(targets) : []),
      ...failureLines(result),
    ],
    warnings: [
      ...unreadWarnings({ equal: true, ...result }, 'export it and run verify'),
      ...kindsLeftOut(report, dryRun ? 'Add --include all to carry them.' : '--include all carries them.', "users'"),
    ],
    // The totals lack most harmless findings, so a count of those would mislead.
    findings: input.flag('details') ? report : report.filter(({ impact }) => impact !== 'harmless'),
    todoFile,
    next: dryRun && pending > 0 ? realRun(['batch', fileWord(input.argument('LIST'))], input) : [],
    isListing: failed > 0,
  };
}

export function batchError({ dryRun, failed, rows }: BatchResult): FailureError | undefined {
  if (failed === 0) return undefined;
  const count = `${formatNumber(failed)} of ${formatCount(rows, 'row')}`;
  return dryRun
    ? new FailureError('rows-failed', `${count} cannot be moved. Correct them, or a real run moves only the others.`)
    : new FailureError(
        'rows-failed',
        `${count} failed. Keep their originals, remove the causes, and run the batch again.`,
      );
}

function headline({ dryRun, rows, moved, skipped, failed, pending, ahead, bytes }: BatchResult): string {
  const rest = `${formatNumber(skipped)} moved earlier, ${formatNumber(failed)} ${dryRun ? 'bad' : 'failed'}`;
  const of = `of ${formatCount(rows, 'user')}`;
  if (dryRun) return `Dry run: ${formatNumber(pending)} ${of} can be moved; ${rest}. Nothing was changed.`;
  const open = pending > 0 ? `, ${formatNumber(pending)} pending` : '';
  if (ahead !== undefined) {
    return `The files of ${formatNumber(ahead)} ${of} have gone ahead (${formatBytes(bytes)}); ${rest}${open}. Nobody is moved by this run.`;
  }
  return `Moved and verified ${formatNumber(moved)} ${of} (${formatBytes(bytes)} of files); ${rest}${open}.`;
}

function targetLines(targets: readonly TargetTotal[]): string[] {
  if (targets.length === 0) return [];
  const rows = targets.map(({ contextId, users, bytes, refusedBytes, personalBytes, used, quota }) => [
    String(contextId),
    formatNumber(users),
    formatBytes(bytes + refusedBytes),
    quota < 0 ? 'unlimited' : formatBytes(Math.max(0, quota - used)),
    formatBytes(personalBytes),
  ]);
  return formatTable([['Context', 'Users', 'Needed', 'Free', 'In personal stores'], ...rows], 1);
}
