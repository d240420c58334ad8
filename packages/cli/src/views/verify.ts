import type { VerifyResult } from '#move';
import { DifferencesError } from '../exit-codes.js';
import { formatCount, formatNumber } from '../output/format.js';
import { type Flow, failure, type Line, success, warning } from '../output/line.js';
import { unreadWarnings } from './ahead.js';
import { placeOf } from './contents.js';
import type { Summary } from './summary.js';
import { listed, needingAttention } from './warnings.js';

function who({ login, userId, users, contextId, contextName, host }: VerifyResult): string {
  const name = users ? `the team of ${formatNumber(users.length)}` : `${login} (user ${userId})`;
  return `${name} in ${placeOf(contextName, contextId, host)}`;
}

function differenceCount({ truncated, differences }: VerifyResult): string {
  return `${truncated ? 'more than ' : ''}${formatCount(differences.length, 'difference')}`;
}

export function verdict(result: VerifyResult): Flow {
  if (result.unrelated) return failure(result.differences[0]?.message ?? '');
  if (!result.equal) return failure(`${who(result)} does not match the archive: ${differenceCount(result)}`);
  if (result.comparedAs === 'source') return success(`The original, ${who(result)}, is unchanged since the export`);
  const lacking = result.lackingKinds.length > 0 ? `, which lacks ${listed(result.lackingKinds)}` : '';
  return success(`Verified: ${who(result)} matches the archive${lacking}`);
}

/** The result's `warnings`, spelled out. */
export function doubts({ comparedAs, warnings }: VerifyResult): Line[][] {
  return needingAttention(warnings, comparedAs === 'source' ? 'New since the export: ' : '');
}

/** What an equal result does not cover. */
function verifyWarnings(result: VerifyResult): Line[][] {
  const { lackingKinds } = result;
  const lacking = `The archive lacks ${listed(lackingKinds)}. Only the original has that data, and it was not compared.`;
  return [...(lackingKinds.length > 0 ? [[warning(lacking)]] : []), ...doubts(result)];
}

export function differenceLines({ differences, truncated }: VerifyResult, most = Number.POSITIVE_INFINITY): Line[] {
  const hidden = differences.length - most;
  const rest =
    hidden > 0 ? [`… and ${formatNumber(hidden)} more: --details shows them`] : truncated ? ['… and more'] : [];
  const shown = differences.slice(0, most).map(({ message }) => message);
  return [...shown, ...rest].map((text) => ({ lead: '  - ', text }));
}

export function verifySummary(result: VerifyResult): Summary {
  if (result.unrelated)
    return { user: result.login, headline: verdict(result), facts: [], warnings: [], findings: [], next: [] };
  const compared = `Compared ${formatCount(result.rows, 'row')}, and ${formatCount(result.files, 'stored file')}${result.unreadBytes ? '' : ' byte by byte'}.`;
  return {
    user: result.login,
    headline: verdict(result),
    facts: result.equal ? [{ lead: '  ', text: compared }] : differenceLines(result),
    warnings: [
      ...unreadWarnings(result, 'run verify without it'),
      ...verifyWarnings(result),
      ...needingAttention(result.accepted),
    ],
    findings: [...result.warnings, ...result.accepted],
    next: [],
    isListing: !result.equal,
  };
}

export function differencesError(result: VerifyResult): DifferencesError | undefined {
  if (result.equal) return undefined;
  if (result.unrelated) return new DifferencesError('differences', 'Nothing was compared. Check --user and --context.');
  const next =
    result.comparedAs === 'source'
      ? 'The user has changed since the export: export again.'
      : 'Keep the original until they are explained.';
  const user = result.users
    ? `the team in context ${result.contextId}`
    : `${result.login} (user ${result.userId} in context ${result.contextId})`;
  return new DifferencesError(
    'differences',
    `Found ${differenceCount(result)} between ${user} and the archive. ${next}`,
  );
}
