import type { BatchResult, ReportTotal, RowFailure, TargetTotal } from '#batch';
import { FailureError } from '#errors';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { section } from './report.js';

const SHOWN_NAME_LENGTH = 80;

export function failureLine({ line, user, message }: RowFailure): string {
  return `Line ${line}${user ? `, ${user.slice(0, SHOWN_NAME_LENGTH)}` : ''}: ${message}`;
}

export function batchLines(result: BatchResult): string[] {
  const { dryRun, failed, failures, targets, report, resultFile } = result;
  const unlisted = failed > failures.length ? [`  … and ${formatNumber(failed - failures.length)} more`] : [];
  const totals = (outcome: ReportTotal['outcome']) => report.filter((item) => item.outcome === outcome).map(totalLine);
  return [
    headline(result),
    ...section('Quota per target', dryRun ? targetLines(targets) : []),
    ...section(dryRun ? 'Would be left behind' : 'Left behind', totals('left-behind')),
    ...section('Notes', totals('note')),
    ...section(dryRun ? 'Bad rows' : 'Failed', [...failures.map((row) => `  ${failureLine(row)}`), ...unlisted]),
    ...(resultFile ? ['', `Each row's outcome is in ${resultFile}`] : []),
  ];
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

function headline({ dryRun, rows, moved, skipped, failed, pending, bytes }: BatchResult): string {
  const rest = `${formatNumber(skipped)} moved earlier, ${formatNumber(failed)} ${dryRun ? 'bad' : 'failed'}`;
  const of = `of ${formatCount(rows, 'user')}`;
  if (dryRun) return `Dry run: ${formatNumber(pending)} ${of} can be moved; ${rest}. Nothing was changed.`;
  const open = pending > 0 ? `, ${formatNumber(pending)} pending` : '';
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

function totalLine({ users, message, flag }: ReportTotal): string {
  // A colon leads to examples, which only each user's own report has.
  return `  ${formatCount(users, 'user')}: ${message.replace(/:$/, '.')}${flag ? ` Carried with ${flag}` : ''}`;
}
