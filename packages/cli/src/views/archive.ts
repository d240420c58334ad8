import type { ArchiveSummary, InspectResult, KindSummary } from '#move';
import { formatBytes, formatNumber, formatTable } from '../output/format.js';
import { heading, indented, type Line, success, titled } from '../output/line.js';
import { baseFacts } from './ahead.js';
import { contentsLine, placeOf } from './contents.js';
import { titleOf } from './items.js';
import type { Summary } from './summary.js';
import { kindsLeftOut } from './warnings.js';

/** Deeper folders are not indented further, so that no archive can make the output grow with the square of its size. */
const MAX_INDENT = 32;

export function validateLines(summary: ArchiveSummary, withBases = false): Line[] {
  const { source, kinds, redacted, bases } = summary;
  const place = placeOf(redacted ? undefined : source.contextName, source.contextId);
  return [
    success(`The ${redacted ? 'redacted ' : ''}archive of ${titleOf(summary)} from ${place} is valid`),
    contentsLine(kinds),
    ...baseFacts({ bases }),
    ...(bases
      ? [indented(withBases ? 'That content is checked too.' : 'To check that content too, add --base FILE.')]
      : []),
  ];
}

export function inspectSummary(result: InspectResult): Summary {
  const { source, quota, users } = result;
  const split = `${formatBytes(quota.driveBytes)} in a personal filestore, ${formatBytes(quota.contextBytes)} in the context's`;
  const facts = [
    ...(users ? [] : [['Login', `${source.login} (user ${source.userId})`]]),
    ['Context', `${source.contextName} (${source.contextId}), OX schema ${source.schemaVersion}`],
    [
      'Exported',
      `${result.createdAt.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC')} by usercopy ${result.toolVersion}`,
    ],
    ['Archive', `${result.archiveId}, format ${result.formatVersion}${result.redacted ? ', redacted' : ''}`],
    ['Quota needed', `${formatBytes(quota.bytes)}${result.personalFilestore ? ` (${split})` : ''}`],
  ];
  const folders = result.folders.map(({ depth, name, module, owner }) => {
    const top = `${owner === undefined ? '' : `${owner}: `}${name} (${module})`;
    return '  '.repeat(1 + Math.min(depth, MAX_INDENT)) + (depth === 0 ? top : name);
  });
  const members = users?.map(({ login, userId, displayName, email }) => [
    login,
    `user ${userId}`,
    `${displayName} <${email}>`,
  ]);
  return {
    user: source.login,
    headline: heading(users ? `A team of ${formatNumber(users.length)}` : `${source.displayName} <${source.email}>`),
    facts: [
      contentsLine(result.kinds),
      ...baseFacts(result),
      '',
      ...formatTable(facts),
      ...titled('Members', formatTable(members ?? [])),
      ...titled('Contents', kindLines(result.kinds)),
      ...titled('Folders', folders),
    ],
    warnings: kindsLeftOut(result.report, 'An export with --include all carries them.'),
    findings: result.report,
    next: [],
    isListing: true,
  };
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
