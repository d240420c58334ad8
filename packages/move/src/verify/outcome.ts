import type { Landing } from '../import/landing.js';
import type { VerifyResult } from '../results.js';
import { type Findings, MAX_DIFFERENCES, type Sides } from './compare-all.js';
import { describeDifferences } from './differences.js';

/** What a comparison has found, in words. */
export type Outcome = Pick<VerifyResult, 'rows' | 'differences' | 'truncated' | 'accepted' | 'warnings'>;

export async function outcomeOf(
  { differences, accepted }: Findings,
  landings: readonly Landing[],
  { actual, expected }: Sides,
): Promise<Outcome> {
  return {
    rows: landings.reduce((sum, { rows, written }) => sum + (written ? rows : 0), 0),
    differences: await describeDifferences(differences.slice(0, MAX_DIFFERENCES), landings, [actual, expected]),
    truncated: differences.length > MAX_DIFFERENCES,
    accepted: accepted.items,
    warnings: [],
  };
}
