import type { Impact, ReportItem } from '#archive';
import { KINDS, UNCOVERED_TABLES, uncoveredFinding } from '#kinds';
import { type Finding, ROLE_FINDINGS, textsOf } from '#model';
import * as ofExport from '../export/findings.js';
import { NOT_CHOSEN } from '../export/kinds-not-chosen.js';
import * as ofImport from '../import/findings.js';
import * as ofMerge from '../merge/findings.js';
import * as ofSecrets from '../secrets/findings.js';
import * as ofVerify from '../verify/findings.js';

const DECLARED = [
  ROLE_FINDINGS,
  ...KINDS.map(({ findings = {} }) => findings),
  ofExport,
  ofImport,
  ofMerge,
  ofSecrets,
  ofVerify,
];

/** Every finding of export, import and verify. Those that share a code differ in their `subjects`. */
export const FINDINGS: readonly Finding[] = [
  ...DECLARED.flatMap((findings): Finding[] => Object.values(findings)),
  ...NOT_CHOSEN.values(),
  ...UNCOVERED_TABLES.filter(({ userColumns }) => userColumns).map(uncoveredFinding),
];

const BY_CODE = new Map<string, Finding[]>();
for (const finding of FINDINGS) BY_CODE.set(finding.code, [...(BY_CODE.get(finding.code) ?? []), finding]);

/** Undefined for what only another release reports. */
export function findingOf({ code, subject }: Pick<ReportItem, 'code' | 'subject'>): Finding | undefined {
  return BY_CODE.get(code)?.find(({ subjects }) => subjects?.includes(subject) ?? true);
}

/** What cannot be judged is not called harmless. */
const IMPACT_OF_UNKNOWN = { 'left-behind': 'lost', note: 'redo', converted: 'harmless' } as const;

/** Release 0.1 recorded no impact, so its items get that of today's finding, and today's words. */
export function assessed(item: ReportItem): ReportItem & { impact: Impact } {
  if (item.impact) return { ...item, impact: item.impact };
  const finding = findingOf(item);
  return { ...item, ...(finding ? textsOf(finding) : { impact: IMPACT_OF_UNKNOWN[item.outcome] }) };
}
