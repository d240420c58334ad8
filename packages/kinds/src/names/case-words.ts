import { KINDS } from '../all-kinds.js';
import { PROVIDERS } from '../calendar/accounts.js';
import { SHARE_RIGHTS } from '../folders/rights.js';
import { DELEGATED_RIGHTS } from '../uncovered-tables.js';
import { LOOK_UPS } from './look-ups.js';

/** The nouns and rights that the kinds put into cases. Redaction keeps these, and replaces any other. */
export const CASE_WORDS: ReadonlySet<string | undefined> = new Set([
  ...KINDS.flatMap(({ tables }) => tables.map(({ about }) => about.noun)),
  ...LOOK_UPS.keys(),
  ...PROVIDERS.map((provider) => `${provider} calendar`),
  ...['cached event', 'application password', 'unfinished mail', 'scheduled mail', 'table', 'capability'],
  ...['deputy rights given', 'deputy rights received'],
  ...SHARE_RIGHTS,
  ...DELEGATED_RIGHTS,
]);
