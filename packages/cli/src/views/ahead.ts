import type { ArchiveSummary, ImportResult, VerifyResult } from '#move';
import { formatBytes, formatCount } from '../output/format.js';
import { indented, type Line, success, warning } from '../output/line.js';
import { placeOf } from './contents.js';
import type { Summary } from './summary.js';
import { whoOf } from './team.js';

const amount = (files: number, bytes: number) => `${formatCount(files, 'file')} (${formatBytes(bytes)})`;

/** What an archive leaves to earlier ones. */
export function baseFacts({ bases = [] }: Pick<ArchiveSummary, 'bases'>): Line[] {
  return bases.map(({ name, archiveId, files }) =>
    indented(`The content of ${amount(files.count, files.bytes)} is not in this archive, but in ${name ?? archiveId}.`),
  );
}

export function wentAheadFacts({ wentAhead }: ImportResult): Line[] {
  return wentAhead ? [indented(`${amount(wentAhead.files, wentAhead.bytes)} had gone ahead.`)] : [];
}

/** `how` says how to read the rest. */
export function unreadWarnings(result: Pick<VerifyResult, 'equal' | 'unreadBytes'> | undefined, how: string): Line[][] {
  if (!result?.equal || !result.unreadBytes) return [];
  const { unreadBytes } = result;
  const size = unreadBytes < 1024 ? formatCount(unreadBytes, 'byte') : formatBytes(unreadBytes);
  return [[warning(`--quick did not read ${size} of files that went ahead. Before you delete the original, ${how}.`)]];
}

/** The first half of a move. */
export function aheadSummary(result: ImportResult, next: Line[]): Summary {
  const { source, dryRun, files, fileBytes, wentAhead, reservedUserId, contextName, contextId, host } = result;
  const added = amount(files - (wentAhead?.files ?? 0), fileBytes - (wentAhead?.bytes ?? 0));
  const what = `${added} ahead of ${whoOf(result)} in ${placeOf(contextName, contextId, host)}`;
  const state = `${amount(files, fileBytes)} wait for ${result.users ? 'the team' : `user ${reservedUserId}`}. Nothing is imported yet, and no quota is used.`;
  return {
    user: source.login,
    headline: success(dryRun ? `Dry run: can store ${what}. Nothing was changed.` : `Stored ${what}`),
    facts: dryRun ? [] : [indented(state)],
    warnings: [],
    findings: [...result.report, ...result.changes],
    next,
  };
}
