import type { ArchiveOutputOptions, ArchiveSummary, ExportResult, InspectResult, KindSummary } from '#move';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { briefReportLines, reportLines, section } from './report.js';

/** Deeper folders are not indented further, so that no archive can make the output grow with the square of its size. */
const MAX_INDENT = 32;

export function exportLines(
  result: ExportResult,
  output: string,
  encryption: ArchiveOutputOptions['encryption'],
): string[] {
  const { login, userId, contextId } = result.source;
  const key = encryption && ('recipients' in encryption ? 'to the given recipients' : 'with the passphrase');
  const traits = [formatBytes(result.bytes), result.redacted && 'redacted', key ? `encrypted ${key}` : 'not encrypted'];
  const place = `${output === '-' ? 'stdout' : output} (${traits.filter(Boolean).join(', ')})`;
  return [
    'Contents',
    ...kindLines(result.kinds),
    ...briefReportLines(result.report),
    '',
    `Exported ${login} (user ${userId} in context ${contextId}) to ${place}.`,
  ];
}

export function validateLines({ source, kinds, redacted }: ArchiveSummary): string[] {
  const { rows, files, fileBytes } = total(kinds);
  const archive = `The ${redacted ? 'redacted ' : ''}archive of ${source.login} (context ${source.contextId})`;
  return [
    `${archive} is valid: ${formatCount(rows, 'row')}, ${formatCount(files, 'file')} (${formatBytes(fileBytes)}).`,
  ];
}

export function inspectLines(result: InspectResult): string[] {
  const { source, quota } = result;
  const split = `${formatBytes(quota.driveBytes)} in a personal filestore, ${formatBytes(quota.contextBytes)} in the context's`;
  const facts = [
    ['Login', `${source.login} (user ${source.userId})`],
    ['Context', `${source.contextName} (${source.contextId}), OX schema ${source.schemaVersion}`],
    [
      'Exported',
      `${result.createdAt.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC')} by usercopy ${result.toolVersion}`,
    ],
    ['Archive', `${result.archiveId}, format ${result.formatVersion}${result.redacted ? ', redacted' : ''}`],
    ['Quota needed', `${formatBytes(quota.bytes)}${result.personalFilestore ? ` (${split})` : ''}`],
  ];
  const folders = result.folders.map(({ depth, name, module }) => {
    return `${'  '.repeat(1 + Math.min(depth, MAX_INDENT))}${name}${depth === 0 ? ` (${module})` : ''}`;
  });
  return [
    `${source.displayName} <${source.email}>`,
    ...formatTable(facts),
    ...section('Contents', kindLines(result.kinds)),
    ...section('Folders', folders),
    ...reportLines(result.report),
  ];
}

function total(kinds: readonly KindSummary[]): Omit<KindSummary, 'tables'> {
  const sum = (key: 'rows' | 'rowBytes' | 'files' | 'fileBytes') => kinds.reduce((all, kind) => all + kind[key], 0);
  return {
    kind: 'total',
    rows: sum('rows'),
    rowBytes: sum('rowBytes'),
    files: sum('files'),
    fileBytes: sum('fileBytes'),
  };
}

function kindLines(kinds: readonly KindSummary[]): string[] {
  const rows = [...kinds, total(kinds)].map(({ kind, rows, rowBytes, files, fileBytes }) => [
    kind,
    formatNumber(rows),
    formatBytes(rowBytes),
    files === 0 ? '-' : formatNumber(files),
    files === 0 ? '-' : formatBytes(fileBytes),
  ]);
  return formatTable([['Kind', 'Rows', 'Row size', 'Files', 'File size'], ...rows], 1);
}
