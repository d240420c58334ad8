import type { ReportItem } from '#archive';
import { declaredFindings, type Finding, textsOf } from '#model';
// Loading it declares the findings that belong to no kind.
import '#move/export';
import { KINDS, UNCOVERED_TABLES } from '#kinds';
import type { Masking } from './masking.js';

const TABLES = KINDS.flatMap(({ tables }) => tables);

/** The kinds, tables and `table.column`s that usercopy names itself. */
export const OWN_NAMES: ReadonlySet<string> = new Set([
  ...KINDS.map(({ name }) => name),
  ...TABLES.flatMap(({ name, roles }) => [name, ...[...roles.keys()].map((column) => `${name}.${column}`)]),
  ...UNCOVERED_TABLES.flatMap(({ tables }) => tables.filter((name) => typeof name === 'string')),
]);

const NOUNS = [...new Set(['user', 'group', 'guest', 'list', ...TABLES.map(({ about }) => about.noun)])];
const OBJECT = `(?:${NOUNS.join('|')}) -?\\d{1,10}(?:/-?\\d{1,10})*`;
/** Such as `folder 31 "Name"`, `file 5 in folder 31` or `ada@example.com in event 7`. */
const EXAMPLE = new RegExp(`^(${OBJECT}(?: |$))?(.*?)((?:^| )(?:in|with) ${OBJECT})?$`, 's');

function redactExample(example: string, masking: Masking): string {
  if (OWN_NAMES.has(/^\d+ in (\w+)$/.exec(example)?.[1] ?? '')) return example;
  const [, object = '', text = '', place = ''] = EXAMPLE.exec(example) ?? [];
  const quoted = /^"(.*)"$/s.exec(text)?.[1];
  return object + (quoted === undefined ? masking.pseudonym(text) : `"${masking.pseudonym(quoted)}"`) + place;
}

function redactSubject(subject: string, masking: Masking): string {
  if (OWN_NAMES.has(subject)) return subject;
  const [, table = '', column = ''] = /^(\w+)\.(.*)$/s.exec(subject) ?? [];
  return OWN_NAMES.has(table) ? `${table}.${masking.identifier(column)}` : masking.identifier(subject);
}

/** Another release may word a finding differently, so a known code gets today's text. */
function ownFinding({ code, message, outcome }: ReportItem, findings: readonly Finding[]) {
  const alike = findings.filter((finding) => finding.code === code);
  const own = alike.length === 1 ? alike[0] : alike.find((finding) => finding.message === message);
  return own
    ? textsOf(own)
    : { code: alike.length > 0 ? code : 'unknown', outcome, message: 'Redaction removed this text.' };
}

/** No text is taken from the original: each is one of usercopy's own, an ID or a pseudonym. */
export function redactReport(items: readonly ReportItem[], masking: Masking): ReportItem[] {
  const findings = declaredFindings();
  return items.map((item) => ({
    ...ownFinding(item, findings),
    subject: redactSubject(item.subject, masking),
    count: item.count,
    examples: item.examples.map((example) => redactExample(example, masking)),
  }));
}
