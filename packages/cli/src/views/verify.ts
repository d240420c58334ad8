import type { VerifyResult } from '#move';
import { DifferencesError } from '../exit-codes.js';
import { formatCount, formatNumber } from '../output/format.js';
import { type Flow, failure, type Line, success } from '../output/line.js';
import { placeOf } from './contents.js';
import type { Summary } from './summary.js';
import { needingAttention } from './warnings.js';

function who({ login, userId, contextId }: VerifyResult): string {
  return `${login} (user ${userId}) in ${placeOf(undefined, contextId)}`;
}

function differenceCount({ truncated, differences }: VerifyResult): string {
  return `${truncated ? 'more than ' : ''}${formatCount(differences.length, 'difference')}`;
}

export function verdict(result: VerifyResult): Flow {
  if (!result.equal) return failure(`${who(result)} does not match the archive: ${differenceCount(result)}`);
  const state = result.comparedAs === 'source' ? 'is unchanged since the export' : 'matches the archive';
  return success(`Verified: ${who(result)} ${state}`);
}

export function differenceLines({ differences, truncated }: VerifyResult, most = Number.POSITIVE_INFINITY): Line[] {
  const hidden = differences.length - most;
  const rest =
    hidden > 0 ? [`… and ${formatNumber(hidden)} more: --details shows them`] : truncated ? ['… and more'] : [];
  const shown = differences.slice(0, most).map(({ message }) => message);
  return [...shown, ...rest].map((text) => ({ lead: '  - ', text }));
}

export function verifySummary(result: VerifyResult): Summary {
  const compared = `Compared ${formatCount(result.rows, 'row')}, and ${formatCount(result.files, 'stored file')} byte by byte.`;
  return {
    user: result.login,
    headline: verdict(result),
    facts: result.equal ? [{ lead: '  ', text: compared }] : differenceLines(result),
    warnings: needingAttention(result.accepted),
    findings: result.accepted,
    next: [],
    isListing: !result.equal,
  };
}

export function differencesError(result: VerifyResult): DifferencesError | undefined {
  if (result.equal) return undefined;
  const next =
    result.comparedAs === 'source'
      ? 'The user has changed since the export: export again.'
      : 'Keep the original until they are explained.';
  const user = `${result.login} (user ${result.userId} in context ${result.contextId})`;
  return new DifferencesError(
    'differences',
    `Found ${differenceCount(result)} between ${user} and the archive. ${next}`,
  );
}
