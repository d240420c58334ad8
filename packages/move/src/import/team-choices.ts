import { UsageError } from '#errors';
import { recorded, type TeamChoices } from '#model';
import type { TeamOptions } from '../options.js';

const DOMAIN = /^(?:[\p{L}\p{M}\p{N}_-]+\.)*[\p{L}\p{M}\p{N}_-]+$/u;

export type RecordedChoices = Omit<TeamOptions, 'names' | 'encoding' | 'onNote'>;

/** The import's options, as far as they decide what the rows say. Verify applies them again. */
export const recordedChoices = recorded<RecordedChoices>('choices', () => ({}));

/** Only those that are set. */
export function choicesToRecord(options: TeamOptions): RecordedChoices {
  const { keepEveryone, mergeGroups, mergeResources, linkExisting, domains } = options;
  const all = { keepEveryone, mergeGroups, mergeResources, linkExisting, domains: domains?.length && domains };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}

function parseDomains(given: readonly string[]): Map<string, string> {
  const domains = new Map<string, string>();
  for (const pair of given) {
    const [from = '', to = '', ...more] = pair.split('=').map((part) => part.replace(/^@/, ''));
    if (!DOMAIN.test(from) || !DOMAIN.test(to) || more.length > 0) {
      const message = `--domain needs OLD=NEW, such as old.example=new.example, but got ${JSON.stringify(pair)}.`;
      throw new UsageError('invalid-value', message);
    }
    const earlier = domains.get(from.toLowerCase());
    if (earlier !== undefined && earlier !== to)
      throw new UsageError('conflicting-options', `--domain gives ${from} two new names: ${earlier} and ${to}.`);
    domains.set(from.toLowerCase(), to);
  }
  return domains;
}

export function teamChoicesOf(options: TeamOptions): TeamChoices {
  const { keepEveryone = false, mergeGroups = false, mergeResources = false, linkExisting = false } = options;
  return { keepEveryone, mergeGroups, mergeResources, linkExisting, domains: parseDomains(options.domains ?? []) };
}
